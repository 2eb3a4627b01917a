$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  BacktestSettings:
    additionalProperties: false
    properties:
      schemes:
        default:
        - expanding
        description: '`simple`, `expanding`, `rolling` or `fixed`; several in a comparison.'
        items:
          enum:
          - simple
          - expanding
          - rolling
          - fixed
          type: string
        minItems: 1
        title: Schemes
        type: array
      train:
        anyOf:
        - type: integer
        - type: string
        - type: 'null'
        default: null
        description: 'The first training window: a count, or a percentage such as
          `80%`.'
        title: Train
      test:
        anyOf:
        - type: integer
        - type: string
        - type: 'null'
        default: null
        description: In a comparison, the observations that are forecast.
        title: Test
      gap:
        anyOf:
        - type: integer
        - type: string
        - type: 'null'
        default: null
        description: Observations between training and test, except under `simple`.
        title: Gap
      step:
        anyOf:
        - maximum: 1000000000000
          minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: Observations from one origin to the next.
        title: Step
      warm_starts:
        default: true
        description: Start each fit from the origin before. It is faster, but can
          end in another form.
        title: Warm Starts
        type: boolean
    title: BacktestSettings
    type: object
  BaseRateSettings:
    additionalProperties: false
    properties:
      source:
        default: competitions
        description: 'Without `--series`: `competitions`, `simulated`, or `file` to
          ask for one.'
        enum:
        - competitions
        - simulated
        - file
        title: Source
        type: string
      competitions:
        default:
        - m3
        description: '`m1`, `m3` or both.'
        items:
          enum:
          - m1
          - m3
          type: string
        title: Competitions
        type: array
      frequencies:
        default:
        - yearly
        - quarterly
        - monthly
        description: Of the competitions. Each gets its own tables.
        items:
          enum:
          - yearly
          - quarterly
          - monthly
          type: string
        minItems: 1
        title: Frequencies
        type: array
      m4:
        default: []
        description: M4's `-train.csv` files, each beside its `-test.csv`. `M4-info.csv`
          gives the domains.
        items:
          format: path
          type: string
        title: M4
        type: array
      simulated:
        default: 200
        description: How many series to simulate.
        maximum: 1000000
        minimum: 1
        title: Simulated
        type: integer
      criteria:
        default:
        - bic
        - validation
        description: 'What selects a model: `bic`, `validation` or both.'
        items:
          enum:
          - bic
          - validation
          type: string
        minItems: 1
        title: Criteria
        type: array
      design:
        default: holdout
        description: A `holdout` of one horizon, or the double `rolling` window of
          one-step forecasts.
        enum:
        - holdout
        - rolling
        title: Design
        type: string
      window:
        default: 60
        description: 'Rolling: the observations of an inner window.'
        maximum: 1000000000000
        minimum: 1
        title: Window
        type: integer
      evaluate:
        default: 30
        description: 'Rolling: the inner forecasts that name the correct model.'
        maximum: 100000
        minimum: 1
        title: Evaluate
        type: integer
      outer:
        default: 90
        description: 'Rolling: the outer windows, each with a table and a scored forecast.'
        maximum: 100000
        minimum: 1
        title: Outer
        type: integer
      start:
        anyOf:
        - format: date
          type: string
        - type: 'null'
        default: null
        description: 'Rolling: the first date. Empty: the latest periods.'
        title: Start
      complete_until:
        anyOf:
        - format: date
          type: string
        - type: 'null'
        default: null
        description: Exclude the series that have a gap between the file's first date
          and this one.
        title: Complete Until
      transform:
        default: false
        description: Apply the codes in a FRED-MD file's row `Transform:`.
        title: Transform
        type: boolean
      lasso_passes:
        anyOf:
        - minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: 'glmnet''s `maxit` for Diebold-Shin. Empty: its 100,000, but
          5,000 in the rolling design.'
        title: Lasso Passes
      domain:
        default: Macro
        description: The domain with tests and panels of its own; if absent, the largest.
        title: Domain
        type: string
      table:
        anyOf:
        - items:
            additionalProperties: true
            type: object
          type: array
        - type: 'null'
        default: null
        description: A saved `base_rates.json` to forecast with.
        title: Table
    title: BaseRateSettings
    type: object
  CalendarSettings:
    additionalProperties: false
    properties:
      country:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Whose public holidays a forecast allows for, as in `US` or `DE-BY`.
        title: Country
      events:
        anyOf:
        - format: path
          type: string
        - type: 'null'
        default: null
        description: A file of your own events, with `name`, `date` and perhaps `end`.
        title: Events
      year_start:
        default: 1
        description: The month in which a total's year starts.
        maximum: 12
        minimum: 1
        title: Year Start
        type: integer
    title: CalendarSettings
    type: object
  DataSettings:
    additionalProperties: false
    properties:
      layout:
        anyOf:
        - enum:
          - long
          - columns
          - rows
          type: string
        - type: 'null'
        default: null
        description: A row an observation (`long`), a column a series (`columns`),
          a row a series or member (`rows`).
        title: Layout
      sheet:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The sheet of a workbook that has several tables.
        title: Sheet
      encoding:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The encoding of a text file, such as `cp1251`.
        title: Encoding
      delimiter:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: '`comma`, `semicolon`, `tab`, `pipe`, `space`, or the character
          itself.'
        title: Delimiter
      decimal:
        anyOf:
        - enum:
          - point
          - comma
          type: string
        - type: 'null'
        default: null
        description: The decimal mark, `point` or `comma`. The other one separates
          thousands.
        title: Decimal
      date_order:
        anyOf:
        - enum:
          - dmy
          - mdy
          - ymd
          type: string
        - type: 'null'
        default: null
        description: 'The order of day, month and year in dates like 01/02/03: `dmy`,
          `mdy` or `ymd`.'
        title: Date Order
      timezone:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The zone of the file's clock times, such as `Europe/Berlin`.
        title: Timezone
      period:
        anyOf:
        - enum:
          - hourly
          - daily
          - weekly
          - monthly
          - quarterly
          - yearly
          type: string
        - type: 'null'
        default: null
        description: Move each date of a series to the start of its period, from `hourly`
          to `yearly`.
        title: Period
      week_dated_by:
        anyOf:
        - enum:
          - start
          - end
          type: string
        - type: 'null'
        default: null
        description: Whether a week's date is its `start` or its `end`, for holidays
          and events.
        title: Week Dated By
      repeated:
        default: error
        description: 'What to do with values that share a date: `error`, `sum`, `mean`,
          `first`, `last` or `count`.'
        enum:
        - error
        - sum
        - mean
        - first
        - last
        - count
        title: Repeated
        type: string
      absent:
        default: auto
        description: 'What a period with no row is: `missing`, `zero`, `closed`, or
          `auto` to infer it.'
        enum:
        - auto
        - missing
        - zero
        - closed
        title: Absent
        type: string
      fiscal_year:
        anyOf:
        - enum:
          - start
          - end
          type: string
        - type: 'null'
        default: null
        description: Whether a year that runs from, say, April to March is named by
          its `start` or `end`.
        title: Fiscal Year
      totals:
        default: aside
        description: Whether series that are totals of others are set `aside`, or
          you `keep` them.
        enum:
        - aside
        - keep
        title: Totals
        type: string
      id:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: The column or columns that name the series.
        title: Id
      date:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The column of dates, or `none` to take the rows in their order.
        title: Date
      value:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: The column or columns of values.
        title: Value
      regressors:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Columns that explain the series, such as a price. Text is taken
          as categories.
        title: Regressors
      actual:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: In a table of forecasts, the column of actual values, or `none`.
        title: Actual
      forecaster:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: In a table of forecasts, the column that names the forecaster.
        title: Forecaster
      members:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: In a table of forecasts, the members to keep. In a hub, also
          `designated`.
        title: Members
      target:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: In a hub, the one target to take.
        title: Target
      file:
        anyOf:
        - format: path
          type: string
        - type: 'null'
        default: null
        description: Your own series, as `--series` sets it.
        title: File
      forecasts:
        anyOf:
        - format: path
          type: string
        - type: 'null'
        default: null
        description: Your own forecasts, or a hub's folder, as `--forecasts` sets
          it.
        title: Forecasts
      actuals:
        anyOf:
        - format: path
          type: string
        - type: 'null'
        default: null
        description: Their outcomes, if in a file of their own, as `--actuals` sets
          it.
        title: Actuals
      competition:
        default: m3
        description: 'Without a file: `m1`, `m3`, `airline`, or `none` to ask for
          one.'
        enum:
        - m1
        - m3
        - airline
        - none
        title: Competition
        type: string
      frequency:
        default: monthly
        description: Which series of the competition.
        enum:
        - yearly
        - quarterly
        - monthly
        - other
        title: Frequency
        type: string
      min_length:
        default: 0
        description: Drop series with fewer observations.
        minimum: 0
        title: Min Length
        type: integer
      min_domain_size:
        default: 1
        description: Then drop domains with fewer series.
        minimum: 1
        title: Min Domain Size
        type: integer
      sample:
        anyOf:
        - minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: Then keep a seeded sample of this many series.
        title: Sample
      ignore:
        default: []
        description: Dates that a forecast keeps out of its fits, as in `[2020-03..2020-06,
          2021-11-26]`.
        items:
          type: string
        title: Ignore
        type: array
    title: DataSettings
    type: object
  EvaluateSettings:
    additionalProperties: false
    properties:
      windows:
        default: 4
        description: How many past forecasts a replay makes, as `--windows` sets it.
        maximum: 1000
        minimum: 1
        title: Windows
        type: integer
      step:
        anyOf:
        - minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: 'Periods from one of their cutoffs to the next. Empty: the horizon.'
        title: Step
    title: EvaluateSettings
    type: object
  FigureSettings:
    additionalProperties: false
    properties:
      dpi:
        default: 130
        description: The resolution of the PNG files.
        maximum: 1200
        minimum: 30
        title: Dpi
        type: integer
      formats:
        default:
        - svg
        - png
        description: 'The files in `figures/`: any of `svg`, `png` and `pdf`.'
        items:
          enum:
          - svg
          - png
          - pdf
          type: string
        title: Formats
        type: array
      width:
        anyOf:
        - maximum: 50
          minimum: 8
          type: number
        - type: 'null'
        default: null
        description: Their width in cm, for a paper. The panels are arranged to suit
          it.
        title: Width
    title: FigureSettings
    type: object
  ForecastSettings:
    additionalProperties: false
    properties:
      members:
        anyOf:
        - minimum: 2
          type: integer
        - type: 'null'
        default: null
        description: 'k: the most models in a series'' combination. Empty: any under
          `auto`, otherwise 8.'
        title: Members
      levels:
        default:
        - 80.0
        - 95.0
        description: The intervals' levels in percent, as `--level` sets them.
        items:
          exclusiveMaximum: 100
          exclusiveMinimum: 0
          type: number
        minItems: 1
        title: Levels
        type: array
      quantiles:
        default: []
        description: Quantiles to add, as shares such as 0.1 and 0.975. `--quantile`
          sets them.
        items:
          type: number
        title: Quantiles
        type: array
      totals:
        default: []
        description: 'Sums to forecast, in `totals.csv`: of the next so many periods,
          of a range of steps, or of the running `year`, `quarter` or `month`, as
          in `[3, 3..6, year]`.'
        items:
          anyOf:
          - type: integer
          - type: string
        title: Totals
        type: array
      benchmarks:
        default: []
        description: Models that are scored and never combined, as in `[MA, NAIVE]`.
        items:
          type: string
        title: Benchmarks
        type: array
      allow_negative:
        default: false
        description: Let a series that was never negative go below zero.
        title: Allow Negative
        type: boolean
      minimum:
        anyOf:
        - type: number
        - type: 'null'
        default: null
        description: The least that a forecast or bound may be.
        title: Minimum
      maximum:
        anyOf:
        - type: number
        - type: 'null'
        default: null
        description: The most that a forecast or bound may be.
        title: Maximum
      pretrained:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: A Chronos model to add, by hub name or folder, as in `amazon/chronos-2`.
        title: Pretrained
      align:
        default: false
        description: Forecast the same dates for all series, also for those that end
          early.
        title: Align
        type: boolean
      shocks:
        default: auto
        description: '`auto` keeps one-off spikes and slumps out of the fits, and
          `keep` leaves them in.'
        enum:
        - auto
        - keep
        title: Shocks
        type: string
      skip:
        default: []
        description: 'Automatic steps to turn off: `closed`, `partial`, `stopped`,
          `new`, `dates` or `effects`.'
        items:
          enum:
          - closed
          - partial
          - stopped
          - new
          - dates
          - effects
          type: string
        title: Skip
        type: array
      own:
        anyOf:
        - format: path
          type: string
        - type: 'null'
        default: null
        description: A file of your own forecasts to join the models, as `--forecasts`
          sets it.
        title: Own
      overrides:
        anyOf:
        - format: path
          type: string
        - type: 'null'
        default: null
        description: A file of values that replace the forecast, as `--overrides`
          sets it.
        title: Overrides
      scenarios:
        additionalProperties:
          format: path
          type: string
        default: {}
        description: By name, files of other future regressors or events. `--scenario`
          sets them.
        propertyNames:
          minLength: 1
        title: Scenarios
        type: object
      previous:
        default: []
        description: The folders of earlier runs, whose forecasts are scored. `--previous`
          sets them.
        items:
          format: path
          type: string
        title: Previous
        type: array
    title: ForecastSettings
    type: object
  HierarchySettings:
    additionalProperties: false
    properties:
      levels:
        default: []
        description: The aggregates to forecast beside the total, by columns, as in
          `[[state], [state, region]]`.
        items:
          items:
            type: string
          type: array
        title: Levels
        type: array
      method:
        default: auto
        description: 'How they are made to add up: `auto`, `bottom_up`, `top_down`,
          `ols`, `wls` or `mint`.'
        enum:
        - auto
        - bottom_up
        - top_down
        - ols
        - wls
        - mint
        title: Method
        type: string
    title: HierarchySettings
    type: object
  McsSettings:
    additionalProperties: false
    properties:
      draws:
        default: 5000
        description: Bootstrap samples for each Model Confidence Set.
        maximum: 10000000
        minimum: 1
        title: Draws
        type: integer
      block_length:
        default: 15
        description: Observations in a bootstrap block; at most a fifth of all.
        minimum: 1
        title: Block Length
        type: integer
    title: McsSettings
    type: object
  PoolingSettings:
    additionalProperties: false
    properties:
      validation:
        default: 36
        description: Periods whose rolling forecasts give the cross-validated error.
        maximum: 1000000000000
        minimum: 1
        title: Validation
        type: integer
      test:
        default: 36
        description: The last periods, whose rolling forecasts are scored.
        maximum: 1000000000000
        minimum: 1
        title: Test
        type: integer
      series:
        default: []
        description: 'The ids of the series to take. Empty: all.'
        items:
          type: string
        title: Series
        type: array
      paper:
        anyOf:
        - const: inventory
          type: string
        - type: 'null'
        default: null
        description: '`inventory` keeps the positive series of 120 observations or
          more, as the paper does.'
        title: Paper
      earlier:
        default: []
        description: Output folders of this study on other data, which join the overall
          table.
        items:
          format: path
          type: string
        title: Earlier
        type: array
    title: PoolingSettings
    type: object
  WindowSettings:
    additionalProperties: false
    properties:
      train:
        default: 36
        description: 'q: origins that fit a combination''s weights, and rank models
          for S3.'
        maximum: 1000000000000
        minimum: 1
        title: Train
        type: integer
      select:
        default: 10
        description: 's: origins that rank subsets, on the reference series and for
          S6.'
        maximum: 1000000000000
        minimum: 1
        title: Select
        type: integer
      test:
        default: 10
        description: 'The last origins of each evaluation series, which are scored.
          A table of forecasts also takes `all`, its default, or `rest`: those after
          whole windows.'
        oneOf:
        - maximum: 1000000000000
          minimum: 1
          type: integer
        - enum:
          - all
          - rest
          type: string
        title: Test
    title: WindowSettings
    type: object
additionalProperties: false
properties:
  study:
    default: subsets
    description: 'What to run: `subsets`, `forecast`, `evaluate`, `combine`, `pooling`,
      `base-rates`, `backtest`.'
    enum:
    - subsets
    - forecast
    - evaluate
    - combine
    - pooling
    - base-rates
    - backtest
    title: Study
    type: string
  data:
    $ref: '#/$defs/DataSettings'
    default:
      layout: null
      sheet: null
      encoding: null
      delimiter: null
      decimal: null
      date_order: null
      timezone: null
      period: null
      week_dated_by: null
      repeated: error
      absent: auto
      fiscal_year: null
      totals: aside
      id: null
      date: null
      value: null
      regressors: null
      actual: null
      forecaster: null
      members: null
      target: null
      file: null
      forecasts: null
      actuals: null
      competition: m3
      frequency: monthly
      min_length: 0
      min_domain_size: 1
      sample: null
      ignore: []
  options:
    additionalProperties:
      additionalProperties: true
      type: object
    default: {}
    description: By model, method or strategy, such as `options.ETS.forms`. The option
      `model`, `method` or `strategy` makes a new name.
    title: Options
    type: object
  models:
    default:
    - AUTOARIMA
    - ETS
    - FFNN
    - MAPA
    - PROPHET
    - PSF
    - SES
    - TBATS
    - THETA
    - THIEF
    - TSLM
    description: Names from `forepool list` or from `options`, or import paths. A
      forecast also takes `auto`.
    items:
      type: string
    title: Models
    type: array
  methods:
    default:
    - mean
    - otm
    - msew
    - cls
    description: Names from `forepool list` or from `options`, or import paths. A
      forecast takes one, or none.
    items:
      type: string
    title: Methods
    type: array
  strategies:
    default:
    - S1
    - S2
    - S3
    - S4
    - S5
    - S6
    description: 'The selection strategies: S1, S2, S3, S4, S5, S6, S4-top, S5-top,
      S6-top, S5-features, S5-errors, or import paths. A forecast takes one, or `auto`.'
    items:
      type: string
    title: Strategies
    type: array
  season_length:
    anyOf:
    - minimum: 1
      type: integer
    - items:
        minimum: 1
        type: number
      minItems: 1
      type: array
    - type: 'null'
    default: null
    description: 'Observations in a cycle, or several as in `[24, 168]`. Empty: from
      the data.'
    title: Season Length
  horizon:
    default: 1
    description: Steps forecast from each origin. Their errors are pooled.
    maximum: 10000
    minimum: 1
    title: Horizon
    type: integer
  windows:
    $ref: '#/$defs/WindowSettings'
    default:
      train: 36
      select: 10
      test: 10
  reference_share:
    default: 0.2
    description: The chance that a series with no given role becomes a reference series.
    exclusiveMaximum: 1
    minimum: 0
    title: Reference Share
    type: number
  backtest:
    $ref: '#/$defs/BacktestSettings'
    default:
      schemes:
      - expanding
      train: null
      test: null
      gap: null
      step: null
      warm_starts: true
  mcs:
    $ref: '#/$defs/McsSettings'
    default:
      draws: 5000
      block_length: 15
  figures:
    $ref: '#/$defs/FigureSettings'
    default:
      dpi: 130
      formats:
      - svg
      - png
      width: null
  seed:
    default: 1
    description: Fixes the split, ties, networks and bootstrap.
    minimum: 0
    title: Seed
    type: integer
  shards:
    anyOf:
    - minimum: 1
      type: integer
    - enum:
      - auto
      - per-series
      type: string
    default: auto
    description: How many sets of series share the work, `auto` or `per-series`. It
      changes no result.
    title: Shards
  out:
    default: results
    description: The output folder, as `--out` sets it.
    format: path
    title: Out
    type: string
  auto_strategies:
    default: []
    description: 'Strategies that need no k, for `tables/auto.csv`: auto, top-fifth,
      mcs-size.'
    items:
      type: string
    title: Auto Strategies
    type: array
  interval_levels:
    default: []
    description: Levels in percent at which the subset study scores intervals.
    items:
      exclusiveMaximum: 100
      exclusiveMinimum: 0
      type: number
    title: Interval Levels
    type: array
  loss:
    anyOf:
    - enum:
      - mase
      - rmsse
      - mae
      - mse
      - wis
      type: string
    - type: 'null'
    default: null
    description: 'What the subset study ranks and scores by: `mase`, `rmsse`, `mae`,
      `mse` or `wis`. Empty: `wis` for quantiles, otherwise `mase`.'
    title: Loss
  references:
    anyOf:
    - enum:
      - past
      - whole
      type: string
    - type: 'null'
    default: null
    description: '`past` ends the reference series before the test, and `whole` uses
      them as the thesis does. Empty: `past` for dated series and tables of forecasts.'
    title: References
  store_combinations:
    default: false
    description: Also write every subset's forecasts, about 1 GB for M3.
    title: Store Combinations
    type: boolean
  forecast:
    $ref: '#/$defs/ForecastSettings'
    default:
      members: null
      levels:
      - 80.0
      - 95.0
      quantiles: []
      totals: []
      benchmarks: []
      allow_negative: false
      minimum: null
      maximum: null
      pretrained: null
      align: false
      shocks: auto
      skip: []
      own: null
      overrides: null
      scenarios: {}
      previous: []
  calendar:
    $ref: '#/$defs/CalendarSettings'
    default:
      country: null
      events: null
      year_start: 1
  hierarchy:
    $ref: '#/$defs/HierarchySettings'
    default:
      levels: []
      method: auto
  evaluate:
    $ref: '#/$defs/EvaluateSettings'
    default:
      windows: 4
      step: null
  pooling:
    $ref: '#/$defs/PoolingSettings'
    default:
      validation: 36
      test: 36
      series: []
      paper: null
      earlier: []
  base_rates:
    $ref: '#/$defs/BaseRateSettings'
    default:
      source: competitions
      competitions:
      - m3
      frequencies:
      - yearly
      - quarterly
      - monthly
      m4: []
      simulated: 200
      criteria:
      - bic
      - validation
      design: holdout
      window: 60
      evaluate: 30
      outer: 90
      start: null
      complete_until: null
      transform: false
      lasso_passes: null
      domain: Macro
      table: null
title: Settings
type: object
