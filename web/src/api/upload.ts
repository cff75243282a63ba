import { ApiError, refusal, SAME_SITE, UNREACHABLE, type Schemas } from "./client";

/** Stores a file for a day. It uses XMLHttpRequest because fetch cannot report progress. */
export function upload(
  file: Blob,
  onProgress?: (fraction: number) => void,
  signal?: AbortSignal,
): Promise<Schemas["Upload"]> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("POST", "/api/v1/uploads");
    request.responseType = "json";
    const headers = { ...SAME_SITE, "Content-Type": "application/octet-stream" };
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.upload.onprogress = (event) => onProgress?.(event.loaded / (event.total || 1));
    request.onload = () =>
      request.status === 201
        ? resolve(request.response)
        : reject(refusal(request.status, request.response));
    request.onerror = () => reject(new ApiError(UNREACHABLE, 0));
    request.onabort = () => reject(signal?.reason);
    signal?.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}
