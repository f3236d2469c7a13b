import type { Decoder, Source } from '@onceward/core'
import { prepareDecoders } from '@onceward/core/connector'
import { checkDecoder } from '@onceward/core/internal'
import { PushReader } from './push-reader.ts'
import type { ReceiverSettings } from './receiver-settings.ts'
import { Reception } from './reception.ts'
import { decodeRecord } from './records.ts'

export function pushSource<V>(settings: ReceiverSettings, value: Decoder<V>): Source<V> {
  checkDecoder('value', value)
  const receptionOfRun = new WeakMap<AbortSignal, Reception>()
  return {
    name: settings.name,
    intake: settings.intake,
    open(context) {
      const reception = receptionOfRun.get(context.ended) ?? new Reception(settings, context)
      receptionOfRun.set(context.ended, reception)
      return new PushReader(settings, reception, context)
    },
    prepare: (slices) => prepareDecoders(slices, { value }),
    decode: (record) => decodeRecord(record, value),
  }
}
