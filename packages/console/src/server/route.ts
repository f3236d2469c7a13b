interface RouteRequest {
  readonly query: URLSearchParams
  /** Whether the caller passed the access check. It can be false only on an open route. */
  readonly trusted: boolean
}

export interface Reply {
  /** 200 by default. */
  readonly status?: number
  readonly type: string
  readonly body: string | Uint8Array
  readonly headers?: Readonly<Record<string, string>>
}

export interface Route {
  /** Answers anyone, whatever the token and the Host header. */
  readonly open?: boolean
  answer(request: RouteRequest): Reply | Promise<Reply>
}

/** Routes by their exact path, so that no part of a request ever names a file. */
export type Routes = Readonly<Record<string, Route>>

export const textReply = (status: number, text: string): Reply => ({
  status,
  type: 'text/plain; charset=utf-8',
  body: `${text}\n`,
})

/** A `bigint` becomes a string of digits. */
export const jsonReply = (value: unknown, status = 200): Reply => ({
  status,
  type: 'application/json; charset=utf-8',
  body: JSON.stringify(value, (_key, each) => (typeof each === 'bigint' ? String(each) : each)),
})
