//! What must hold for any input: no panic, whatever is accepted also runs, and whatever is printed reads back.

use std::hint::black_box;
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use lanewise::run::Run;
use lanewise::scenario::{Language, Scenario, Source, edit};
use lanewise::schedule::Schedule;
use lanewise::{asm, link, text};

use crate::seeds;

const SINGLE_STEPS: usize = 20;
const FAST_STEPS: u64 = 300;

/// Has a binding of every shape for a header to name, and accesses that a schedule can reorder.
pub const BOUND_SHADER: &str = "
cs_5_0
dcl_constantbuffer cb0[1], immediateIndexed
dcl_sampler s0, mode_default
dcl_resource_texture2d (float,float,float,float) t0
dcl_uav_raw u0
dcl_uav_structured u1, 8
dcl_uav_typed_texture2d (uint,uint,uint,uint) u2
dcl_input vThreadID.xy
dcl_temps 1
dcl_thread_group 4, 1, 1
sample_l r0.xyzw, cb0[0].xyxx, t0.xyzw, s0, cb0[0].z
store_raw u0.x, l(4), r0.x
imm_atomic_alloc r0.y, u1
ld_raw r0.z, l(0), u0.xxxx
store_structured u1.x, r0.y, l(4), r0.z
atomic_iadd u2, vThreadID.xyxx, l(1)
ret
";

fn load(text: String) -> Option<Rc<Scenario>> {
    Scenario::load(&Source::new(text)).ok().map(Rc::new)
}

fn run_briefly(scenario: Rc<Scenario>, schedule: Schedule) -> Run {
    let mut run = Run::new(scenario, schedule);
    for _ in 0..SINGLE_STEPS {
        black_box(run.step().ok());
    }
    black_box(
        run.advance(FAST_STEPS)
            .map_err(|error| error.to_string())
            .ok(),
    );
    run
}

fn shader(bytes: &[u8], language: Language) {
    let Some(scenario) = text::read(bytes)
        .ok()
        .filter(|text| Language::of(text) == language)
        .and_then(load)
    else {
        return;
    };
    for pass in &scenario.passes {
        let printed = asm::print(&pass.program);
        let reread = asm::parse(&printed)
            .unwrap_or_else(|errors| panic!("{errors:?} in what was printed:\n{printed}"));
        assert_eq!(asm::print(&reread), printed);
    }
    run_briefly(scenario, Schedule::default());
}

pub fn assembly(bytes: &[u8]) {
    shader(bytes, Language::Assembly);
}

pub fn hlsl(bytes: &[u8]) {
    shader(bytes, Language::Hlsl);
}

/// The container's own length is mended, or nearly every insertion would be refused at once.
pub fn dxbc(bytes: &[u8]) {
    black_box(lanewise::dxbc::read(bytes).ok());
    let mut container = bytes.to_vec();
    if container.len() >= 28 {
        container[..4].copy_from_slice(b"DXBC");
        container[24..28].copy_from_slice(&(bytes.len() as u32).to_le_bytes());
        shader(&container, Language::Assembly);
    }
}

/// The input is read as a header, and as one condition.
pub fn header(bytes: &[u8]) {
    let input = String::from_utf8_lossy(bytes);
    let as_header: String = input.lines().map(|line| format!("//! {line}\n")).collect();
    let as_condition = format!(
        "//! u0 = [1, 2, 3, 4]\n//! expect = [{}]\n",
        edit::quote(&input)
    );
    for text in [as_header + BOUND_SHADER, as_condition + BOUND_SHADER] {
        black_box(edit::remove(&edit::set(&text, "wave", "2"), "u0"));
        if let Some(scenario) = load(text) {
            let written = edit::write_header(&scenario);
            assert!(
                load(written.clone()).is_some(),
                "the header that was written out is refused:\n{written}"
            );
            run_briefly(scenario, Schedule::default());
        }
    }
}

/// The input is read as an address, and as a link's records: no mutation of an address gets past its checksum.
pub fn link(bytes: &[u8]) {
    let address = String::from_utf8_lossy(bytes).into_owned();
    black_box(link::looks_like(&address));
    let packed = format!(
        "v1.{}",
        URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(bytes, 0))
    );
    for opened in [address, packed]
        .iter()
        .filter_map(|text| link::decode(text).ok())
    {
        assert_eq!(link::decode(&link::encode(&opened)).as_ref(), Ok(&opened));
    }
}

/// The first byte chooses the example that the schedule is tried on.
pub fn schedule(bytes: &[u8]) {
    thread_local! {
        static SCENARIOS: Vec<Rc<Scenario>> = seeds::examples().into_iter().filter_map(load).collect();
    }
    let Some((&example, text)) = bytes.split_first() else {
        return;
    };
    let Ok(schedule) = String::from_utf8_lossy(text).parse::<Schedule>() else {
        return;
    };
    assert_eq!(schedule.to_string().parse().as_ref(), Ok(&schedule));
    run_briefly(
        SCENARIOS.with(|all| all[usize::from(example) % all.len()].clone()),
        schedule,
    );
}
