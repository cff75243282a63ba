import createClient from "openapi-fetch";

import type { components, paths } from "./schema";

export type Schemas = components["schemas"];

/** A refusal by the gateway, or status 0 if it could not be reached. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** Without it the gateway takes a change for another site's doing. */
export const SAME_SITE = { "X-Requested-With": "smallarea" };

export const UNREACHABLE = "The server cannot be reached. Check that it is running.";

export function refusal(status: number, body: unknown): ApiError {
  const detail = (body as Partial<Schemas["Problem"]> | null | undefined)?.detail;
  return new ApiError(detail ?? `The server answered with status ${status}.`, status);
}

/** A call's options that send a file as bytes, so that the gateway can work out its encoding. */
export const asBytes = (file: Blob) => ({
  headers: { "Content-Type": "application/octet-stream" },
  body: "",
  bodySerializer: () => file,
});

export const api = createClient<paths>({ headers: SAME_SITE });

api.use({
  onError: ({ error }) => (error instanceof TypeError ? new ApiError(UNREACHABLE, 0) : undefined),
});

/** The body of a call's reply: `await ok(api.GET("/api/v1/me"))`. Throws an `ApiError`. */
export async function ok<T>(
  call: Promise<{ data?: T; error?: unknown; response: Response }>,
): Promise<T> {
  const { data, error, response } = await call;
  if (!response.ok) throw refusal(response.status, error);
  return data as T;
}
