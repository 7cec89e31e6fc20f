//! Near misses in a pixel shader.

use super::near_miss;

/// Two pixels draw a ticket `t`. The lower row of their quad is helpers.
fn shader(body: &str) -> String {
    format!(
        "//! draw = [\"## ..\"]
//! count = [0, 0]
//! kept = [0, 0]
//! expect = \"count[1] == 0\"
RWStructuredBuffer<uint> count, kept;
Texture2D<float> shades;
SamplerState smooth;
void main(float4 at : SV_Position) {{
uint t = 0, x = at.x;
if (at.y < 1) InterlockedAdd(count[0], 1, t);
{body}
}}"
    )
}

#[test]
fn a_test_of_a_ticket_may_not_guard_a_discard() {
    let body = "if (x == 1) return;
        if (HOLE < 1) { kept[t] = 1; discard; }
        count[1] = 1;";
    near_miss(&shader(body), "x", "t");
}

#[test]
fn a_neighbour_that_its_ticket_sent_away_has_no_coordinates() {
    let body = "if (x == 0) { if (t >= 1) return; }
        float shade = shades.HOLE;
        if (x == 1) kept[0] = shade;";
    near_miss(
        &shader(body),
        "SampleLevel(smooth, at.xy * 3, 0)",
        "Sample(smooth, at.xy * 3)",
    );
}
