// Trunk's last step. To the pages, lessons and examples that Trunk has staged, it adds the WebAssembly that
// tools/pre-build.sh has built and the bundled scripts and styles. Then it stamps everything with the build's hash.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import process from "node:process";
import esbuild from "esbuild";

const SITE = process.env.TRUNK_STAGING_DIR ?? "";
if (!SITE) throw new Error("Trunk runs this script: use ./dev assets or trunk build");

const isRelease = process.env.TRUNK_PROFILE === "release";
/** Only `trunk serve` adds an inline script, which reloads the page when a WebSocket tells it to. */
const isLive = fs.readFileSync(path.join(SITE, "index.html"), "utf8").includes("__TRUNK_ADDRESS__");

const POLICY = [
  "default-src 'none'",
  `script-src 'self' 'wasm-unsafe-eval'${isLive ? " 'unsafe-inline'" : ""}`,
  // CodeMirror writes a style element, and the panels size what they draw with style attributes.
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data: blob:",
  `connect-src 'self'${isLive ? " ws:" : ""}`,
  "worker-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");
const PAGES = ["index.html", "embed.html"];
/** Files that are asked for as `NAME?v=VERSION`. */
const VERSIONED = /^(app\.js|app\.css|worker\.js)$/;

const GENERATED = "target/site";
const BINDINGS = path.join(GENERATED, "bindings");

/** @type {esbuild.BuildOptions} */
const common = {
  bundle: true,
  minify: isRelease,
  target: "es2022",
  logLevel: "warning",
  // wasm-bindgen repeats a module's name for each function that is imported from it.
  logOverride: { "duplicate-object-key": "silent" },
};

/** @param {string} folder */
function list(folder) {
  const names = fs.readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => fs.statSync(path.join(folder, name)).isFile()).sort();
}

/** @param {string} folder */
function hashOf(folder) {
  const hash = createHash("sha256");
  for (const name of list(folder)) hash.update(name).update(fs.readFileSync(path.join(folder, name)));
  return hash.digest("hex").slice(0, 12);
}

// The modules share one memory, so those of two builds must never meet. Each build has a folder of its own for them.
const modules = `wasm-${hashOf(BINDINGS)}`;
const mainModule = `${modules}/main_bg.wasm`;

/** @type {esbuild.Plugin} */
const findModules = {
  name: "find-modules",
  setup(build) {
    build.onLoad({ filter: /__wasm_split\.js$/ }, (file) => ({
      contents: fs.readFileSync(file.path, "utf8").replace(/"\.\/(\w+\.wasm)"/g, `"./${modules}/$1"`),
    }));
  },
};

/**
 * @param {string} source
 * @param {string} name
 * @param {esbuild.BuildOptions} options
 */
function bundleScript(source, name, options = {}) {
  const entryPoints = [{ in: `static/scripts/${source}.ts`, out: name }];
  const nodePaths = ["static", GENERATED].map((folder) => path.resolve(folder));
  const define = { MAIN_MODULE: JSON.stringify(mainModule), IS_LIVE: String(isLive), ...options.define };
  return esbuild.build({ ...common, entryPoints, outdir: SITE, format: "iife", nodePaths, plugins: [findModules], ...options, define });
}

function bundleStyles() {
  const sheets = list("static/styles").filter((name) => name.endsWith(".css") && name !== "base.css");
  const contents = ["base.css", ...sheets].map((sheet) => `@import "./styles/${sheet}";`).join("\n");
  return esbuild.build({
    ...common,
    stdin: { contents, loader: "css", resolveDir: "static" },
    loader: { ".svg": "dataurl" },
    outfile: path.join(SITE, "app.css"),
  });
}

function addModules() {
  for (const name of list(BINDINGS).filter((name) => name.endsWith(".wasm"))) {
    fs.cpSync(path.join(BINDINGS, name), path.join(SITE, modules, name));
  }
  for (const page of PAGES) {
    const html = fs.readFileSync(path.join(SITE, page), "utf8");
    // Trunk leaves behind a link that it skips, and a blank line for each that it has followed.
    const tidy = html.replace(/^ *(<link data-trunk .*)?\n/gm, "");
    fs.writeFileSync(path.join(SITE, page), tidy.replace("__POLICY__", POLICY).replace("__MAIN_MODULE__", mainModule));
  }
}

async function stampVersion() {
  const version = hashOf(SITE);
  for (const page of [...PAGES, "worker.js"].map((page) => path.join(SITE, page))) {
    fs.writeFileSync(page, fs.readFileSync(page, "utf8").replaceAll("__VERSION__", version));
  }
  const files = list(SITE).map((name) => (name === "index.html" ? "./" : VERSIONED.test(name) ? `${name}?v=${version}` : name));
  await bundleScript("offline/service-worker", "service-worker", { define: { BUILD: JSON.stringify({ version, files }) } });
}

addModules();
await Promise.all([
  bundleScript("main", "app", { format: "esm", splitting: true }),
  // The worker shares the page's bindings, and never opens the editor.
  bundleScript("worker", "worker", { define: { "import.meta.url": "location.href" }, external: ["./editor"] }),
  bundleScript("embed/host", "embed"),
  bundleStyles(),
]);
await stampVersion();
