// Numbers and dates as text. Numbers arrive rounded, and dates in ISO 8601 or as positions.
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MOST_DECIMALS = 12;
const formats = new Map();

function formatted(value, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en", options));
  return formats.get(key).format(value).replace(/^-(?=[0.]+%?$)/, "");
}

// With so many decimals, or else with those that it has.
function number(value, decimals = decimalsIn(value)) {
  if (value === null || value === undefined) return "";
  if (value === 0) return "0";
  if (Math.abs(value) >= 1e15 || decimals > MOST_DECIMALS) return formatted(value, { notation: "scientific", maximumSignificantDigits: 6 });
  return formatted(value, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

function decimalsIn(value) {
  const [digits, exponent] = Number(value ?? 0).toExponential().split("e");
  return Math.max((digits.split(".")[1]?.length ?? 0) - exponent, 0);
}

// Each with its row's decimals, less the zeros that all of them end in.
function numberColumns(columns, decimals) {
  const needed = largest(columns.flat().map(decimalsIn), 0);
  return columns.map((values) => values.map((value, row) => number(value, Math.min(needed, decimals?.[row] ?? decimals?.[0] ?? needed))));
}

const numberColumn = (values, decimals) => numberColumns([values], decimals)[0];

function intervalColumn(lows, highs, decimals) {
  const [low, high] = numberColumns([lows, highs], decimals);
  return low.map((text, row) => text && `${text} to ${high[row]}`);
}

const signed = (text) => (/^[\d.,]*[1-9]/.test(text) ? `+${text}` : text);

function percent(share, signDisplay = "exceptZero") {
  if (share === null) return "";
  const decimals = Math.abs(share) < 0.0995 && share ? 1 : 0;
  return formatted(share, { style: "percent", signDisplay, minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

const isDate = (text) => /^\d{4}-\d\d-\d\d/.test(text);
const monthText = (iso) => `${MONTHS[iso.slice(5, 7) - 1]} ${iso.slice(0, 4)}`;
const dayText = (iso) => `${+iso.slice(8, 10)} ${MONTHS[iso.slice(5, 7) - 1]}`;

function dateText(iso) {
  if (!isDate(iso)) return iso;
  const [year, month] = [iso.slice(0, 4), +iso.slice(5, 7)];
  if (data.frequency === "yearly" && ["01-01", "12-31"].includes(iso.slice(5))) return year;
  if (data.frequency === "quarterly" && month % 3 !== 2) return `Q${Math.ceil(month / 3)} ${year}`;
  if (["monthly", "quarterly"].includes(data.frequency)) return monthText(iso);
  const weekday = new Date(iso.slice(0, 10)).toUTCString().slice(0, 3), time = iso.slice(11).replace(/^(..:..):00(?!\.)/, "$1");
  return `${weekday} ${dayText(iso)} ${year} ${time}`.trim();
}

const spanText = (first, last) => [...new Set([first, last].map(dateText))].join(" to ");
const counted = (count, word) => `${number(count)} ${word}${count === 1 ? "" : "s"}`;
const capital = (text) => text[0].toUpperCase() + text.slice(1);
