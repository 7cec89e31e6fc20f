//! `atomic_cmp_store`, `atomic_umax` and `imm_atomic_and`, with a test for each rule of each.

use crate::harness::{Ran, Shader, compute, pixel, shader};

/// An atomic that changes a word of 6.
struct Atomic {
    /// With `@` for the memory and address.
    text: &'static str,
    leaves: u32,
}

const TYPED: &str = "dcl_uav_typed_texture2d (uint,uint,uint,uint) u1";
const SHARED: &str =
    "dcl_tgsm_raw g0, 8; dcl_tgsm_structured g1, 4, 2; store_raw g0.xy, l(0), l(6, 6, 0, 0)
    store_structured g1.x, l(0), l(0), l(6); store_structured g1.x, l(1), l(0), l(6)";
const READ_SHARED: &str = "ld_raw r1.xy, l(0), g0.xyxx
    ld_structured r1.z, l(0), l(0), g1.xxxx; ld_structured r1.w, l(1), l(0), g1.xxxx";

impl Atomic {
    fn at(&self, place: &str) -> String {
        format!("mov r0.x, l(77); {}", self.text.replace('@', place))
    }

    /// `r0.x` holds what an immediate atomic returns; the others leave it alone.
    #[track_caller]
    fn returns<'a>(&self, ran: &'a Ran, old: &str) -> &'a Ran {
        let untouched = vec!["77"; old.split(' ').count()].join(" ");
        ran.gives(
            "r0.x",
            if self.text.starts_with("imm_") {
                old
            } else {
                &untouched
            },
        )
    }

    fn on_uav(&self, declaration: &str, address: &str) -> Shader {
        let shape = if declaration.contains("2d") {
            "size = [2, 2, 1], "
        } else {
            ""
        };
        let body = format!(
            "{declaration}; dcl_uav_raw u2; {}; atomic_or u2, l(0), l(1)",
            self.at(&format!("u1, {address}"))
        );
        compute(
            1,
            &format!("u1 = {{ {shape}data = [6, 6, 6, 6] }}; u2 = [0]"),
            &body,
        )
    }

    #[track_caller]
    fn changes_the_last_word(&self, declaration: &str, address: &str) {
        self.returns(&self.on_uav(declaration, address).run(), "6")
            .leaves("u1", &format!("6 6 6 {}", self.leaves))
            .is_clean();
    }

    #[track_caller]
    fn is_dropped(&self, declaration: &str, address: &str) {
        self.returns(&self.on_uav(declaration, address).run(), "?")
            .leaves("u1", "6 6 6 6")
            .finds("warning out-of-bounds");
    }

    #[track_caller]
    fn spoils_its_uav_alone(&self, declaration: &str, address: &str, kind: &str) {
        let ran = self.on_uav(declaration, address).run();
        self.returns(&ran, "?")
            .leaves("u1", "? ? ? ?")
            .leaves("u2", "1")
            .finds(&format!("error {kind}, error undefined"));
    }

    #[track_caller]
    fn on_shared(&self, place: &str, old: &str, left: &str, findings: &str) {
        let ran = compute(
            1,
            "",
            &format!("{SHARED}; {}; {READ_SHARED}", self.at(place)),
        )
        .run();
        self.returns(&ran, old)
            .gives("r1.xyzw", left)
            .finds(findings);
    }

    fn in_stage(&self, profile: &str, header: &str) -> Shader {
        let phase = if profile.starts_with("hs") {
            "hs_control_point_phase"
        } else {
            ""
        };
        shader(
            profile,
            &format!("u1 = [6]; {header}"),
            &format!("dcl_uav_raw u1; {phase}; {}", self.at("u1, l(0)")),
        )
    }
}

macro_rules! rules {
    ($name:ident, $text:literal, $leaves:literal) => {
        mod $name {
            use super::*;

            const IT: Atomic = Atomic {
                text: $text,
                leaves: $leaves,
            };

            #[test]
            fn takes_a_byte_offset_into_a_raw_uav() {
                IT.changes_the_last_word("dcl_uav_raw u1", "l(12)");
            }

            #[test]
            fn takes_an_index_and_a_byte_offset_into_a_structured_uav() {
                IT.changes_the_last_word("dcl_uav_structured u1, 8", "l(1, 4, 0, 0)");
            }

            #[test]
            fn takes_as_many_coordinates_as_a_typed_uav_has() {
                IT.changes_the_last_word(TYPED, "l(1, 1, 9, 9)");
            }

            #[test]
            fn works_on_raw_shared_memory() {
                IT.on_shared("g0, l(4)", "6", &format!("6 {} 6 6", IT.leaves), "");
            }

            #[test]
            fn works_on_structured_shared_memory() {
                IT.on_shared(
                    "g1, l(1, 0, 0, 0)",
                    "6",
                    &format!("6 6 6 {}", IT.leaves),
                    "",
                );
            }

            #[test]
            fn is_dropped_past_the_end_of_a_raw_uav() {
                IT.is_dropped("dcl_uav_raw u1", "l(16)");
            }

            #[test]
            fn is_dropped_outside_a_texture() {
                IT.is_dropped(TYPED, "l(2, 0, 0, 0)");
            }

            #[test]
            fn is_dropped_past_the_last_structure() {
                IT.is_dropped("dcl_uav_structured u1, 8", "l(2, 0, 0, 0)");
            }

            #[test]
            fn spoils_the_uav_past_the_end_of_a_structure() {
                IT.spoils_its_uav_alone(
                    "dcl_uav_structured u1, 8",
                    "l(0, 8, 0, 0)",
                    "out-of-bounds",
                );
            }

            #[test]
            fn spoils_the_uav_when_unaligned() {
                IT.spoils_its_uav_alone("dcl_uav_raw u1", "l(2)", "unaligned");
            }

            #[test]
            fn spoils_all_shared_memory_past_the_end_of_its_own() {
                IT.on_shared("g0, l(8)", "?", "? ? ? ?", "error out-of-bounds");
                IT.on_shared("g1, l(2, 0, 0, 0)", "?", "? ? ? ?", "error out-of-bounds");
            }

            #[test]
            fn is_indivisible() {
                let ran = compute(
                    4,
                    "wave = 1; u1 = [6]",
                    &format!("dcl_uav_raw u1; {}", IT.at("u1, l(0)")),
                )
                .run();
                IT.returns(&ran, &format!("6 {0} {0} {0}", IT.leaves))
                    .leaves("u1", &IT.leaves.to_string())
                    .is_clean();
            }

            #[test]
            fn does_nothing_in_a_masked_lane() {
                let body = format!(
                    "dcl_uav_raw u1; ishl r1.x, vThreadID.x, l(2); if_nz r1.x; {}; endif",
                    IT.at("u1, r1.x")
                );
                compute(2, "u1 = [6, 6]", &body)
                    .run()
                    .leaves("u1", &format!("6 {}", IT.leaves))
                    .is_clean();
            }

            #[test]
            fn writes_nothing_in_a_helper() {
                let body = format!(
                    "dcl_uav_raw u1; ftou r1.x, v0.x; ishl r1.x, r1.x, l(2); {}",
                    IT.at("u1, r1.x")
                );
                let ran = pixel(r#"draw = [".# .."]; u1 = [6, 6]"#, &body).run();
                IT.returns(&ran, "? 6 ? ?")
                    .leaves("u1", &format!("6 {}", IT.leaves))
                    .is_clean();
            }

            #[test]
            fn writes_nothing_after_a_discard() {
                let ran = pixel(
                    "u1 = [6]",
                    &format!("dcl_uav_raw u1; discard_z l(0); {}", IT.at("u1, l(0)")),
                )
                .run();
                IT.returns(&ran, "? ? ? ?").leaves("u1", "6").is_clean();
            }

            #[test]
            fn runs_in_every_stage_under_11_1() {
                for profile in ["vs_5_0", "hs_5_0", "ds_5_0", "gs_5_0", "ps_5_0"] {
                    IT.in_stage(profile, "")
                        .run()
                        .leaves("u1", &IT.leaves.to_string());
                }
            }

            #[test]
            fn runs_only_in_pixel_and_compute_shaders_under_11_0() {
                IT.in_stage("ps_5_0", r#"runtime = "11.0""#)
                    .run()
                    .is_clean();
                for profile in ["vs_5_0", "hs_5_0", "ds_5_0", "gs_5_0"] {
                    IT.in_stage(profile, r#"runtime = "11.0""#)
                        .is_refused_at("u1");
                }
            }

            #[test]
            fn needs_shader_model_5() {
                for profile in ["cs_4_0", "cs_4_1"] {
                    let body = format!(
                        "dcl_uav_raw u0; dcl_thread_group 1, 1, 1; {}",
                        IT.at("u0, l(0)")
                    );
                    shader(profile, "", &body).is_refused_at("atomic");
                }
            }

            #[test]
            fn needs_a_view_of_32_bit_integers() {
                IT.on_uav(&TYPED.replace("uint", "float"), "l(0, 0, 0, 0)")
                    .is_refused_at("atomic");
                let body = format!("{TYPED}; {}", IT.at("u1, l(0, 0, 0, 0)"));
                compute(1, r#"u1 = { format = "R16_UINT" }"#, &body).is_refused_at("u1");
                compute(1, r#"u1 = { format = "R32G32_UINT" }"#, &body).is_refused_at("u1");
            }

            #[test]
            fn is_refused_on_a_texture_or_a_register() {
                compute(
                    1,
                    "",
                    &format!("dcl_resource_raw t0; {}", IT.at("t0, l(0)")),
                )
                .is_refused_at("atomic");
                compute(1, "", &IT.at("r1, l(0)")).is_refused_at("atomic");
            }
        }
    };
}

rules!(atomic_cmp_store, "atomic_cmp_store @, l(6), l(9)", 9);
rules!(atomic_umax, "atomic_umax @, l(9)", 9);
rules!(imm_atomic_and, "imm_atomic_and r0.x, @, l(3)", 2);

#[test]
fn cmp_store_leaves_a_word_that_differs_in_any_bit() {
    let body = "dcl_uav_raw u0; atomic_cmp_store u0, l(0), l(0), l(9)";
    compute(1, "u0 = [0x80000000]", body)
        .run()
        .leaves("u0", "0x80000000")
        .is_clean();
}

#[test]
fn cmp_store_lets_the_first_thread_win() {
    let body =
        "dcl_uav_raw u0; iadd r0.x, vThreadID.x, l(10); atomic_cmp_store u0, l(0), l(0), r0.x";
    compute(4, "u0 = [0]", body)
        .run()
        .leaves("u0", "10")
        .is_clean();
}

#[test]
fn umax_is_unsigned_even_on_a_signed_view() {
    let atomic = "atomic_umax u0, l(0), l(-1)";
    compute(1, "u0 = [5]", &format!("dcl_uav_raw u0; {atomic}"))
        .run()
        .leaves("u0", "-1")
        .is_clean();
    let body = format!("dcl_uav_typed_buffer (sint,sint,sint,sint) u0; {atomic}");
    compute(1, "u0 = [5]", &body)
        .run()
        .leaves("u0", "-1")
        .finds("warning usage");
}

#[test]
fn and_returns_each_thread_the_word_before_its_own_turn() {
    let body = "dcl_uav_raw u0; ishl r0.x, l(1), vThreadID.x; not r0.x, r0.x; imm_atomic_and r1.w, u0, l(0), r0.x";
    compute(3, "u0 = [15]", body)
        .run()
        .gives("r1.w", "15 14 12")
        .leaves("u0", "8")
        .is_clean();
}

#[test]
fn and_returns_one_component() {
    compute(
        1,
        "",
        "dcl_uav_raw u0; imm_atomic_and r0.xy, u0, l(0), l(1)",
    )
    .is_refused_at("imm_atomic_and");
}

#[test]
fn and_and_cmp_store_take_a_signed_view_as_it_is() {
    let body =
        "dcl_uav_typed_buffer (sint,sint,sint,sint) u0; atomic_cmp_store u0, l(0), l(-1), l(-2)
        imm_atomic_and r0.x, u0, l(0), l(-3)";
    compute(1, "u0 = [-1]", body)
        .run()
        .gives("r0.x", "-2")
        .leaves("u0", "-4")
        .is_clean();
}
