// Builds JupyterLab from the packages in node_modules, into the folders static, schemas and themes beside them.
import { cpSync, readFileSync } from "node:fs";
import { build } from "esbuild";

const manifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`));
const extensions = Object.keys(manifest(".").dependencies).filter((name) => name.endsWith("-extension"));

const imports = [];
for (const [i, name] of extensions.entries()) {
  const folder = `node_modules/${name}`;
  const { jupyterlab, styleModule } = manifest(folder);
  imports.push(`import * as extension${i} from "${name}";`);
  if (styleModule) imports.push(`import "${name}/${styleModule}";`);
  if (jupyterlab.schemaDir) {
    cpSync(`${folder}/${jupyterlab.schemaDir}`, `schemas/${name}`, { recursive: true });
    cpSync(`${folder}/package.json`, `schemas/${name}/package.json.orig`);
  }
  if (jupyterlab.themePath) {
    await build({ entryPoints: [`${folder}/${jupyterlab.themePath}`], bundle: true, outfile: `themes/${name}/index.css` });
  }
}

const contents = `
  import { JupyterLab } from "@jupyterlab/application";
  import { IServiceManager } from "@jupyterlab/services";
  import { PluginRegistry } from "@lumino/coreutils";
  ${imports.join("\n")}
  const pluginRegistry = new PluginRegistry();
  pluginRegistry.registerPlugins([${extensions.map((_, i) => `extension${i}.default`)}].flat());
  pluginRegistry.deregisterPlugin("@jupyterlab/apputils-extension:announcements");
  window.lab = new JupyterLab({ pluginRegistry, serviceManager: await pluginRegistry.resolveRequiredService(IServiceManager) });
  lab.start();`;

// JupyterLab is written for webpack, to which ~ begins the name of a package, and an icon in a style sheet is an address.
const asWebpack = {
  name: "webpack",
  setup(bundler) {
    bundler.onResolve({ filter: /^~/ }, ({ kind, path, resolveDir }) => bundler.resolve(path.slice(1), { kind, resolveDir }));
    bundler.onResolve({ filter: /\.svg$/ }, async ({ kind, path, resolveDir }) => {
      if (kind !== "url-token") return;
      const found = await bundler.resolve(path, { kind: "import-rule", resolveDir });
      return { path: `data:image/svg+xml;base64,${readFileSync(found.path, "base64")}`, external: true };
    });
  },
};

await build({
  stdin: { contents, resolveDir: "." },
  bundle: true,
  outfile: "static/lab.js",
  format: "esm",
  define: { "process.env": "{}", "process.env.NODE_ENV": '"production"', global: "globalThis", __dirname: '"/"' },
  loader: { ".svg": "text", ".raw.css": "text", ".png": "file", ".woff": "file", ".woff2": "file", ".ttf": "file", ".eot": "file" },
  plugins: [asWebpack],
  logLevel: "error",
});
