import type { Schemas } from "../api/client";

export const ROLES: Record<Schemas["User"]["role"], { name: string; can: string }> = {
  viewer: { name: "Viewer", can: "Sees and exports the studies of their projects." },
  analyst: { name: "Analyst", can: "Runs studies of the tables granted to them." },
  curator: { name: "Curator", can: "Runs studies, and loads datasets." },
  admin: { name: "Admin", can: "Runs studies, loads datasets, and manages users and grants." },
  owner: { name: "Owner", can: "Sees and does everything, with no grants and no password." },
};

export const SHORTEST_PASSWORD = 12;

export const tableName = (table: { geography: string; cases: string }) =>
  `${table.cases} of ${table.geography}`;
