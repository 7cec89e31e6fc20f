//! Replaces WebAssembly's default allocator with a faster one. It is a crate so that it is compiled for speed.

#[cfg(target_arch = "wasm32")]
#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();
