// Lays out the site around the WebAssembly that Trunk has built: bundles scripts and styles, copies lessons and
// examples, and stamps everything with the build's hash. Outside Trunk it redoes that in dist/, without compiling Rust.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import process from "node:process";
import esbuild from "esbuild";

const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  // CodeMirror writes a style element, and the panels size what they draw with style attributes.
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data: blob:",
  "connect-src 'self'",
  "worker-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");
const PAGES = ["index.html", "embed.html"];
const COPIED = ["lessons", "examples", "icon.svg"];
/** Files that are asked for as `NAME?v=VERSION`. */
const VERSIONED = /^(app\.js|app\.css|worker\.js|.*\.wasm)$/;

const staging = process.env.TRUNK_STAGING_DIR;
const site = staging ?? "dist";
const generated = "target/site";
const common = { bundle: true, minify: process.env.TRUNK_PROFILE === "release", target: "es2022", logLevel: "warning" };

/** wasm-bindgen's modules are bundled, not shipped. */
function setBindingsAside() {
  const bindings = path.join(generated, "bindings");
  fs.rmSync(bindings, { recursive: true, force: true });
  fs.mkdirSync(bindings, { recursive: true });
  for (const name of fs.readdirSync(site).filter((name) => name.endsWith(".js") || name === "snippets")) {
    fs.cpSync(path.join(site, name), path.join(bindings, name), { recursive: true });
    fs.rmSync(path.join(site, name), { recursive: true });
  }
}

function bundleScript(source, name, options = {}) {
  const entryPoints = [{ in: `static/scripts/${source}.ts`, out: name }];
  const nodePaths = ["static", generated].map((folder) => path.resolve(folder));
  return esbuild.build({ ...common, entryPoints, outdir: site, format: "iife", nodePaths, ...options });
}

function bundleStyles() {
  const sheets = list("static/styles").filter((name) => name.endsWith(".css"));
  const ordered = sheets.sort((a, b) => (b === "base.css") - (a === "base.css") || a.localeCompare(b));
  const contents = ordered.map((sheet) => `@import "./styles/${sheet}";`).join("\n");
  const stdin = { contents, loader: "css", resolveDir: "static" };
  return esbuild.build({ ...common, stdin, loader: { ".svg": "dataurl" }, outfile: path.join(site, "app.css") });
}

function list(folder) {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true }) : [];
  return names.filter((name) => fs.statSync(path.join(folder, name)).isFile()).sort();
}

function copyStatic() {
  for (const name of COPIED.filter((name) => fs.existsSync(path.join("static", name)))) {
    fs.cpSync(path.join("static", name), path.join(site, name), { recursive: true });
  }
  for (const page of PAGES) {
    const html = fs.readFileSync(path.join("static", page), "utf8");
    fs.writeFileSync(path.join(site, page), html.replace(/\s*<link data-trunk[^>]*>/g, "").replace("__POLICY__", POLICY));
  }
}

async function stampVersion() {
  const names = list(site);
  const hash = createHash("sha256");
  for (const name of names) hash.update(name).update(fs.readFileSync(path.join(site, name)));
  const version = hash.digest("hex").slice(0, 12);
  for (const page of [...PAGES, "worker.js"].map((page) => path.join(site, page))) {
    fs.writeFileSync(page, fs.readFileSync(page, "utf8").replaceAll("__VERSION__", version));
  }
  const files = names.map((name) => (name === "index.html" ? "./" : VERSIONED.test(name) ? `${name}?v=${version}` : name));
  await bundleScript("offline/service-worker", "service-worker", { define: { BUILD: JSON.stringify({ version, files }) } });
}

if (staging) setBindingsAside();
for (const name of fs.readdirSync(site).filter((name) => !name.endsWith(".wasm"))) {
  fs.rmSync(path.join(site, name), { recursive: true });
}
copyStatic();
await Promise.all([
  bundleScript("main", "app", { format: "esm", splitting: true }),
  // The bindings mention import.meta only to find the binary, which worker.ts names itself.
  bundleScript("worker", "worker", { logOverride: { "empty-import-meta": "silent" } }),
  bundleScript("embed/host", "embed"),
  bundleStyles(),
]);
await stampVersion();
