import { api, ok } from "../api/client";
import { queries } from "../api/queries";

let failure: Error | null = null;

/** Why the link that opened this page did not sign the owner in. */
export const linkFailure = () => failure;

/** Uses the key of a link from `smallarea serve`, and takes it out of the address bar. */
export async function signInByLink() {
  const key = new URLSearchParams(location.hash.slice(1)).get("key");
  if (location.pathname !== "/sign-in" || !key) return;
  history.replaceState(null, "", location.pathname);
  try {
    await ok(api.POST("/api/v1/session/link", { body: { key } }));
  } catch (error) {
    failure = error as Error;
  }
}

/** After signing in again, since the user's rights may have changed meanwhile. */
export async function startAfresh() {
  queries.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== "me" });
  await queries.invalidateQueries({ queryKey: ["me"] });
}

export async function signOut() {
  await ok(api.DELETE("/api/v1/session"));
  location.assign("/");
}
