//! The rules that only HLSL can reach: passes, and `InterlockedCompareExchange` on a local or in a loop.

use crate::harness::Shader;

#[test]
fn the_end_of_a_pass_orders_every_access_and_keeps_memory_and_counters() {
    let text = r#"//! passes = [{ entry = "fill", dispatch = [2, 1, 1] }, { entry = "drain", dispatch = [2, 1, 1] }]
//! u0 = { len = 2 }
//! u1 = [0, 0]
RWStructuredBuffer<uint> stack : register(u0);
RWStructuredBuffer<uint> taken : register(u1);
[numthreads(1, 1, 1)] void fill(uint id : SV_DispatchThreadID) { stack[stack.IncrementCounter()] = id + 10; }
[numthreads(1, 1, 1)] void drain(uint id : SV_DispatchThreadID) { taken[id] = stack[stack.DecrementCounter()]; }
"#;
    Shader(text.to_owned())
        .run()
        .leaves("u1", "11 10")
        .counts("u0", "0")
        .is_clean();
}

fn kernel(body: &str) -> Shader {
    Shader(format!(
        "//! u0 = [0, 0]\nRWStructuredBuffer<uint> data;\n[numthreads(1, 1, 1)] void main() {{\n{body}\n}}\n"
    ))
}

#[test]
fn a_compare_exchange_on_a_local_is_arithmetic() {
    let body = "uint local = 4, old; InterlockedCompareExchange(local, 4, 9, old); data[0] = local; data[1] = old;";
    assert_eq!(
        kernel(body)
            .run()
            .leaves("u0", "9 4")
            .is_clean()
            .0
            .accesses(),
        2
    );
}

#[test]
fn a_compare_exchange_in_a_loop_warns_without_allow_uav_condition() {
    for (attribute, findings) in [("", "warning usage"), ("[allow_uav_condition]", "")] {
        let body = format!(
            "uint old = 1; {attribute} while (old != 0) InterlockedCompareExchange(data[0], 0, 9, old);"
        );
        kernel(&body).run().leaves("u0", "9 0").finds(findings);
    }
}
