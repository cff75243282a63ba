import { useWindowEvent } from "@mantine/hooks";
import { useEffect, useState } from "react";

import { api } from "../api/client";
import { upload } from "../api/upload";
import type { Picked } from "./picked";
import { Uploads, type Sending, type Server } from "./uploads";

const SERVER: Server = {
  send: async (...given) => (await upload(...given)).id,
  discard(upload_id) {
    const options = { params: { path: { upload_id } }, keepalive: true };
    // The server removes it within a day in any case.
    api.DELETE("/api/v1/uploads/{upload_id}", options).catch(() => undefined);
  },
};

/** Removes from the server each file that is no longer picked, and all when the page is left. */
export function useUploads(picked: Picked) {
  const [sending, setSending] = useState<Sending | null>(null);
  const [uploads] = useState(() => new Uploads(SERVER, setSending));
  useEffect(() => uploads.discardAllBut(picked.values()), [uploads, picked]);
  useEffect(() => () => uploads.discardAllBut(), [uploads]);
  useWindowEvent("pagehide", () => uploads.discardAllBut());
  return { uploads, sending };
}
