import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  build: {
    outDir: "../services/gateway/smallarea_gateway/client",
    emptyOutDir: true,
    // The Content-Security-Policy allows no fonts or scripts in data: URLs.
    assetsInlineLimit: 0,
    // MapLibre is one chunk, loaded with the first map.
    chunkSizeWarningLimit: 1500,
    reportCompressedSize: false,
    license: { fileName: "licences.txt" },
  },
  worker: { format: "es" },
  // The gateway puts a fresh nonce in its place, for the styles that Mantine writes.
  html: { cspNonce: "__NONCE__" },
  server: { host: "127.0.0.1", proxy: { "/api": "http://127.0.0.1:8750" } },
});
