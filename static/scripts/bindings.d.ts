// The modules that wasm-bindgen writes during a build.
declare module "bindings/*" {
  export default function start(options: { module_or_path: URL }): Promise<unknown>;
}
