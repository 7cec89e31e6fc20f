//! Replaces WebAssembly's default allocator with a faster one. It is here for speed, not for size, and it is a
//! crate of its own so that Cargo optimises it for speed.

#[cfg(target_arch = "wasm32")]
#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();
