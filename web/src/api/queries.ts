import {
  MutationCache,
  QueryCache,
  QueryClient,
  queryOptions,
  useInfiniteQuery,
  useQuery,
} from "@tanstack/react-query";

import { forgetMessages, tell } from "../ui/messages";
import { api, ApiError, ok, type Schemas } from "./client";

export const POLL_MS = 1000;

const signedOut = (error: Error) => error instanceof ApiError && error.status === 401;

/** A session that has ended shows the sign-in form in place of the page, at the same address. */
function noticeSignOut(error: Error) {
  if (signedOut(error)) void queries.invalidateQueries({ queryKey: ["me"] });
}

export const queries: QueryClient = new QueryClient({
  defaultOptions: {
    queries: {
      // On a laptop the server is there with no network at all.
      networkMode: "always",
      refetchOnWindowFocus: false,
      retry: (tries, error) =>
        tries < 2 && error instanceof ApiError && [0, 502, 503].includes(error.status),
    },
    mutations: { networkMode: "always" },
  },
  queryCache: new QueryCache({ onError: noticeSignOut }),
  mutationCache: new MutationCache({
    onError: (error, _variables, _context, mutation) => {
      noticeSignOut(error);
      if (!mutation.meta?.showsOwnError) tell("error", error.message);
    },
  }),
});

let firstUser: string | undefined;

/** A page serves one user. Only a reload is sure to drop all that it holds of theirs. */
async function fetchMe() {
  const { user } = await ok(api.GET("/api/v1/session"));
  firstUser ??= user?.name;
  if (user && user.name === firstUser) return user;
  forgetMessages();
  if (user) location.reload();
  return null;
}

/** Who is signed in: null for nobody. */
export function useMe() {
  return useQuery({
    queryKey: ["me"],
    queryFn: fetchMe,
    staleTime: 60_000,
    // Another tab may have signed out, or in as someone else.
    refetchOnWindowFocus: "always",
  });
}

const ROLES = ["viewer", "analyst", "curator", "admin", "owner"] as const;

/** Whether the user has this role or a higher one. */
export function useMay(role: Schemas["User"]["role"]): boolean {
  const me = useMe().data;
  return !!me && ROLES.indexOf(me.role) >= ROLES.indexOf(role);
}

export function useSite() {
  return useQuery({
    queryKey: ["site"],
    queryFn: () => ok(api.GET("/api/v1/site")),
    staleTime: Infinity,
  });
}

/** Every load that the user may see, oldest first, kept fresh while any is running. */
export function useDatasets() {
  return useQuery({
    queryKey: ["datasets"],
    queryFn: () => ok(api.GET("/api/v1/datasets")),
    refetchInterval: ({ state }) => (state.data?.some((one) => !one.finished) ? POLL_MS : false),
  });
}

/** The `params` of a route under /datasets/{dataset_id}. */
export const ofDataset = (id: number) => ({ path: { dataset_id: id } });

export function useDataset(id: number | null | undefined) {
  return useQuery({
    queryKey: ["datasets", id],
    queryFn: () => ok(api.GET("/api/v1/datasets/{dataset_id}", { params: ofDataset(id ?? 0) })),
    enabled: id != null,
    refetchInterval: ({ state }) => (state.data?.finished === false ? POLL_MS : false),
  });
}

/** The newest studies, kept fresh while any is running. `fetchNextPage` adds `limit` older ones. */
export function useStudies(limit = 1000) {
  return useInfiniteQuery({
    queryKey: ["studies", { limit }],
    queryFn: ({ pageParam: before }) =>
      ok(api.GET("/api/v1/studies", { params: { query: { limit, before } } })),
    initialPageParam: undefined as number | undefined,
    getNextPageParam: (page) => page[limit - 1]?.id,
    select: ({ pages }) => pages.flat(),
    refetchInterval: ({ state }) =>
      state.data?.pages.flat().some((one) => !one.finished) ? POLL_MS : false,
  });
}

/** The `params` of a route under /studies/{study_id}. */
export const ofStudy = (id: number) => ({ path: { study_id: id } });

export const studyQuery = (id: number) =>
  queryOptions({
    queryKey: ["studies", id],
    queryFn: () => ok(api.GET("/api/v1/studies/{study_id}", { params: ofStudy(id) })),
  });

export function useStudy(id: number | null | undefined) {
  return useQuery({
    ...studyQuery(id ?? 0),
    enabled: id != null,
    refetchInterval: ({ state }) => (state.data?.finished === false ? POLL_MS / 2 : false),
  });
}

export function useDefinition(id: number | null | undefined) {
  return useQuery({
    queryKey: ["definition", id],
    queryFn: () =>
      ok(api.GET("/api/v1/studies/{study_id}/definition", { params: ofStudy(id ?? 0) })),
    enabled: id != null,
    staleTime: Infinity,
  });
}
