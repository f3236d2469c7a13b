import uPlot from 'uplot'
import { clock } from './format.ts'

/** The data of a plot, which is read again at every draw. */
export interface Drawing {
  /** The row of times, and then one row for each colour, starting with the top of the stack. */
  readonly data: uPlot.AlignedData
  readonly from: number
  readonly until: number
  /** A dashed line, which the scale always includes. */
  readonly limit?: { readonly value: number; readonly label: string }
}

export interface Look {
  /** Names of CSS variables. Several are drawn as stacked areas. */
  readonly colours: readonly string[]
  format(value: number): string
  onCursor(index: number | undefined): void
}

const HEIGHT = 124
const FONT = '11px Inter, system-ui, sans-serif'
const WHOLE_STEPS = Array.from({ length: 19 }, (_, power) =>
  [1, 2, 5].map((step) => step * 10 ** power),
).flat()
const TICKS_S = [5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400, 604_800, 2_592_000]

/** A canvas cannot resolve CSS's `var()` or `light-dark()`, so the colour is read from an element's computed style. */
function colourOf(name: string): string {
  const probe = document.body.appendChild(document.createElement('i'))
  probe.style.color = `var(--${name})`
  const { color } = getComputedStyle(probe)
  probe.remove()
  return color
}

const faded = (colour: string, alpha: number): string => colour.replace(/^rgb\((.*)\)$/, `rgba($1, ${alpha})`)

/** Returns the plot, which follows the width of `box` until it is destroyed. */
export function createPlot(box: HTMLElement, look: Look, current: () => Drawing): uPlot {
  const axis = { stroke: colourOf('faint'), font: FONT, ticks: { show: false } }
  const resizing = new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: HEIGHT }))
  const limitColours = { line: colourOf('text'), ground: colourOf('card') }
  const plot: uPlot = new uPlot(
    {
      width: box.clientWidth,
      height: HEIGHT,
      ms: 1,
      padding: [10, 4, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points: { show: false }, sync: { key: 'charts' } },
      scales: {
        x: { range: () => [current().from, current().until] },
        y: {
          range: (_plot, _min, max) => [
            0,
            Math.max(1.15 * Math.max(max ?? 0, current().limit?.value ?? 0), 4),
          ],
        },
      },
      axes: [
        {
          ...axis,
          size: 24,
          space: 84,
          incrs: TICKS_S.map((seconds) => 1000 * seconds),
          grid: { show: false },
          values: (_plot, times, _axis, _space, step) => times.map((time) => labelOf(time, step)),
        },
        {
          ...axis,
          size: 50,
          space: 22,
          incrs: WHOLE_STEPS,
          grid: { stroke: colourOf('grid'), width: 1 },
          values: (_plot, values) => values.map((value) => (value === 0 ? '0' : look.format(value))),
        },
      ],
      series: [{}, ...look.colours.map((name) => seriesOf(colourOf(name), look.colours.length > 1))],
      hooks: {
        draw: [(drawn) => drawLimit(drawn, current().limit, limitColours)],
        setCursor: [({ cursor }) => look.onCursor(cursor.idx ?? undefined)],
        destroy: [() => resizing.disconnect()],
      },
    },
    current().data,
    box,
  )
  resizing.observe(box)
  return plot
}

function labelOf(time: number, stepMs: number): string {
  if (stepMs >= 86_400_000)
    return new Date(time).toLocaleDateString('en-GB', { day: 'numeric', month: 'short' })
  return clock(time).slice(0, stepMs < 60_000 ? 8 : 5)
}

function seriesOf(colour: string, stacked: boolean): uPlot.Series {
  const fade = ({ ctx, bbox }: uPlot): CanvasGradient => {
    const gradient = ctx.createLinearGradient(0, bbox.top, 0, bbox.top + bbox.height)
    gradient.addColorStop(0, faded(colour, 0.28))
    gradient.addColorStop(1, faded(colour, 0.02))
    return gradient
  }
  // A value between two gaps has no line, so it gets a dot.
  const alone: uPlot.Series.Points.Filter = ({ data }, index) => {
    const row = Array.from(data[index] ?? [])
    return row.flatMap((value, at) => (value != null && row[at - 1] == null && row[at + 1] == null ? at : []))
  }
  return {
    stroke: colour,
    width: stacked ? 0 : 1.75,
    fill: stacked ? colour : fade,
    points: { show: false, filter: alone, size: 5, width: 0, fill: colour },
  }
}

function drawLimit(plot: uPlot, limit: Drawing['limit'], colours: Record<'line' | 'ground', string>): void {
  if (!limit) return
  const { ctx, bbox } = plot
  const scale = devicePixelRatio
  const y = Math.round(plot.valToPos(limit.value, 'y', true)) + 0.5
  ctx.save()
  Object.assign(ctx, {
    strokeStyle: faded(colours.line, 0.7),
    lineWidth: scale,
    textAlign: 'left',
    textBaseline: 'middle',
  })
  ctx.font = FONT.replace('11', String(11 * scale))
  ctx.setLineDash([4 * scale, 4 * scale])
  ctx.stroke(new Path2D(`M${bbox.left} ${y}h${bbox.width}`))

  ctx.beginPath()
  ctx.roundRect(
    bbox.left + 8 * scale,
    y - 8 * scale,
    ctx.measureText(limit.label).width + 12 * scale,
    16 * scale,
    8 * scale,
  )
  ctx.fillStyle = colours.ground
  ctx.fill()
  ctx.fillStyle = faded(colours.line, 0.75)
  ctx.fillText(limit.label, bbox.left + 14 * scale, y)
  ctx.restore()
}
