import { trace } from '@opentelemetry/api'

/** The API knows no flush, but the providers of the SDKs have one. The global provider is a proxy for them. */
interface Provider {
  getDelegate?(): Provider
  forceFlush?(): Promise<void>
}

/** Has a registered SDK export the spans that it still holds. It never rejects: the SDK reports its own failures. */
export async function flushTraces(timeoutMs: number): Promise<void> {
  const registered = trace.getTracerProvider() as Provider
  const flush = async () => (registered.getDelegate?.() ?? registered).forceFlush?.()
  let timer: NodeJS.Timeout | undefined
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, timeoutMs)
  })
  await Promise.race([flush().catch(() => {}), late])
  clearTimeout(timer)
}
