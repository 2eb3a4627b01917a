// Where a chart's axes have their ticks, and what those say.
const LETTER = 7; // pixels

function valueTicks(low, high) {
  const rough = (high - low) / 6, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough), first = Math.ceil(low / step);
  const isRound = step >= 1e5 && Math.max(high, -low) >= 1e6 && Math.max(high, -low) < 1e15;
  return range(first, Math.floor(high / step) - first + 1).map((multiple) => {
    const value = +(multiple * step).toPrecision(14);
    return [value, isRound ? formatted(value, { notation: "compact", maximumSignificantDigits: 12 }) : number(value)];
  });
}

// At the starts of the longest unit of time that begins three times in sight, and as many as have room.
function dateTicks(times, dates, width) {
  const units = [
    [4, (iso) => iso.slice(0, 4)],
    [7, data.frequency === "quarterly" ? dateText : monthText],
    [10, dayText],
    [16, (iso) => `${dayText(iso)} ${iso.slice(11, 16)}`],
  ];
  const starts = (length) => times.filter((time) => time && dates[time].slice(0, length) !== dates[time - 1].slice(0, length));
  const unit = isDate(dates[0]) && units.find(([length]) => starts(length).length >= Math.max(3, width / 400));
  const ticks = unit ? starts(unit[0]) : times, label = (time) => (unit ? unit[1] : dateText)(dates[time]);
  const stride = Math.ceil((ticks.length * (label(ticks.at(-1)).length + 4) * LETTER) / width);
  return ticks.filter((_, i) => i % stride === 0).map((time) => [time, label(time)]);
}
