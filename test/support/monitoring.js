import { until } from './until.js'

/** The value of each series in Prometheus text, by its name and labels as they are written. */
export const seriesIn = (text) =>
  Object.fromEntries(
    [...text.matchAll(/^(\w+(?:\{.*\})?) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
  )

/** A client of the server at `url`. */
export function monitor(url, { pipeline = 'test', headers } = {}) {
  const get = async (path) => {
    const response = await fetch(url + path, { headers })
    return { status: response.status, text: await response.text() }
  }
  const series = async () => seriesIn((await get('/metrics')).text)
  return {
    get,
    series,
    metric: async (name, labels = '') =>
      (await series())[`onceward_${name}{pipeline="${pipeline}"${labels}}`],
    /** Waits for a status, and gives the text that came with it. */
    answers: (path, status) => until(() => get(path).then((reply) => reply.status === status && reply.text)),
  }
}
