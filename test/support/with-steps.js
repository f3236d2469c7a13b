/** The source, with `step` awaited before and after each call of its reader and each of its transactions. */
export function withSteps(source, step) {
  const around = async (name, work) => {
    await step(`before ${name}`)
    const result = await work()
    await step(`after ${name}`)
    return result
  }
  return {
    ...source,
    open(context) {
      const transaction = (work) =>
        context.transaction((trx) => {
          const query = (text, values) =>
            /INSERT INTO \S+file_segments/.test(text) && values.some((each) => /"from"/.test(each))
              ? around('logging', () => trx.query(text, values))
              : trx.query(text, values)
          return work({ kind: trx.kind, schema: trx.schema, query })
        })
      const reader = source.open({ ...context, transaction })
      return new Proxy(reader, {
        get: (_reader, name) =>
          ['claimed', 'ends', 'read'].includes(name)
            ? (...args) => around(name, () => reader[name](...args))
            : reader[name]?.bind(reader),
      })
    },
  }
}
