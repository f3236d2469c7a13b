export { type Health, healthOf } from './health.ts'
export { collectMetrics, type MetricsOptions } from './metrics/collect-metrics.ts'
export { type ServeOptions, serve } from './serve.ts'
export type { ConsoleServer, ListenOptions } from './server/listen.ts'
