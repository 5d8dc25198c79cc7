import { type UserConfig, defineConfig } from "vite";

const page: UserConfig = {
  // The built page works from any folder of any server.
  base: "./",
  worker: { format: "es" },
  build: { target: "es2022", reportCompressedSize: false },
};

/** It is committed, so that `cargo install` needs no Node. */
const builtInPanel: UserConfig = {
  ...page,
  plugins: [
    {
      name: "built-in-entry",
      transformIndexHtml: {
        order: "pre",
        handler: (html) => html.replace("main.ts", "built-in.ts").replace(/\r?\n\s*/g, "\n"),
      },
    },
  ],
  build: {
    ...page.build,
    outDir: "../serve/panel",
    emptyOutDir: true,
    modulePreload: false,
    rollupOptions: { output: { entryFileNames: "panel.js", assetFileNames: "panel[extname]" } },
  },
};

export default defineConfig(({ mode }) => (mode === "panel" ? builtInPanel : page));
