import { defineConfig } from "vite";

export default defineConfig({
  // The gateway turns the page's "./" into the way from a deep link back to /dashboard/.
  base: "./",
  build: {
    outDir: "target/classes/hull/dashboard",
    // The content security policy allows no data: URL.
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 800,
    reportCompressedSize: false,
    rolldownOptions: { checks: { pluginTimings: false, moduleLevelDirective: false } },
  },
});
