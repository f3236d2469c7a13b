import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type uPlot from 'uplot'
import type { Point, Series } from '../../src/view/series.ts'
import type { Shown } from './card.tsx'
import { ago, clock, compact, count, duration, rate } from './format.ts'
import { knowsLag } from './lag.ts'
import { PHASES, totalOf } from './phases.ts'
import { createPlot, type Drawing } from './plot.ts'

const SHORTEST_SPAN_MS = 30_000
const BREAKDOWN_POINTS = 30

type Reading = (point: Point) => number | null

interface ChartProps {
  readonly title: string
  readonly series: Series
  /** One value for each colour, starting with the top of the stack. */
  readonly layers: Readonly<Record<string, Reading>>
  /** The figure above the chart. By default, the last reading. */
  readonly now?: number
  readonly unit: string
  readonly limit?: Drawing['limit']
  format(value: number): string
  tick(value: number): string
}

function Chart({ title, series, layers, now, unit, limit, format, tick }: ChartProps) {
  const { points, until } = series
  const rows = Object.values(layers).map((read) => points.map(read))
  const from = Math.max(series.from, Math.min(points[0]?.at ?? until, until - SHORTEST_SPAN_MS))
  const drawing = useRef<Drawing>(undefined as never)
  drawing.current = { data: [points.map(({ at }) => at), ...rows], from, until, limit }

  const box = useRef<HTMLDivElement>(null)
  const plot = useRef<uPlot>(null)
  const [cursor, onCursor] = useState<number | undefined>(undefined)
  useLayoutEffect(() => {
    const look = { colours: Object.keys(layers), format: tick, onCursor }
    plot.current = createPlot(box.current as HTMLElement, look, () => drawing.current)
    return () => plot.current?.destroy()
  }, [])
  useLayoutEffect(() => plot.current?.setData(drawing.current.data), [series])

  const [top = []] = rows
  const pointed = cursor === undefined ? undefined : points[cursor]
  const value = pointed ? top[cursor as number] : (now ?? top.findLast((each) => each !== null))
  const peak = Math.max(0, ...top.map((each) => each ?? 0))
  return (
    <section class="card chart" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <p class="note">
          {pointed ? `at ${clock(pointed.at)}` : points.length > 0 && `peak ${format(peak)}`}
        </p>
      </header>
      <p class="figure">
        <strong>{value == null ? '–' : format(value)}</strong> {unit}
      </p>
      <div ref={box} class={points.length > 0 ? 'plot' : 'plot unused'} aria-hidden="true" />
    </section>
  )
}

function Breakdown({ points }: Series) {
  const timings = points.flatMap(({ timing }) => timing ?? []).slice(-BREAKDOWN_POINTS)
  const means = PHASES.map((each) => ({
    ...each,
    ms: timings.reduce((sum, timing) => sum + timing[each.phase], 0) / (timings.length || 1),
  }))
  const longest = Math.max(...means.map(({ ms }) => ms)) || 1
  return (
    <section class="card chart" aria-label="Where the time goes">
      <header>
        <h2>Where the time goes</h2>
        <p class="note">mean of recent batches</p>
      </header>
      <dl class="breakdown">
        {means.map(({ phase, label, meaning, ms }) => (
          <div key={phase} class={phase} title={meaning}>
            <dt>{label}</dt>
            <dd class="track">
              <span style={{ width: `${(100 * ms) / longest}%` }} />
            </dd>
            <dd>{timings.length > 0 ? duration(ms) : '–'}</dd>
          </div>
        ))}
      </dl>
    </section>
  )
}

const STACK = Object.fromEntries(
  PHASES.map(({ phase }, index): [string, Reading] => [
    phase,
    ({ timing }) => timing && totalOf(timing, PHASES.slice(0, index + 1)),
  ]).reverse(),
)

export function Charts({ page }: Shown) {
  const { series, profile, now } = page
  const intervalMs = profile?.intervalMs
  const limit = intervalMs ? { value: intervalMs, label: 'batch interval' } : undefined
  const times = { series, format: duration, tick: duration }
  return (
    <>
      {series.until < now && <p class="note">The charts end at the last batch, {ago(series.until, now)}.</p>}
      <div class="charts">
        <Chart
          title="Input rate"
          unit="records a second"
          series={series}
          now={page.recordsPerSecond}
          format={rate}
          tick={compact}
          layers={{ accent: (point) => point.recordsPerSecond }}
        />
        <Chart title="Processing time" unit="a batch" {...times} limit={limit} layers={STACK} />
        <Chart
          title="Lag"
          unit={knowsLag(page) ? 'offsets behind' : 'offsets behind at the last batch'}
          series={series}
          now={page.lag}
          format={count}
          tick={compact}
          layers={{ lag: ({ lag, at }) => (knowsLag(page) || at <= (page.lastCommitAt ?? 0) ? lag : null) }}
        />
        <Chart
          title="Scheduling delay"
          unit="from trigger to start"
          {...times}
          layers={{ accent: ({ timing }) => timing?.scheduling ?? null }}
        />
        <Chart
          title="Total delay"
          unit="from trigger to commit"
          {...times}
          layers={{ accent: ({ timing }) => timing?.total ?? null }}
        />
        <Breakdown {...series} />
      </div>
    </>
  )
}
