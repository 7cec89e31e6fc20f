//! The examples of `sync` and of the barrier functions (spec 22.17.7).

use super::Example;
use lanewise_hlsl::Barrier;
use lanewise_program::finding::{Kind, Severity};
use lanewise_program::program::Sync;

fn example(
    [name, title]: [&'static str; 2],
    text: &str,
    source: String,
    words: &[u32],
    error: Option<Kind>,
) -> Example {
    let mut findings: Vec<_> = error
        .map(|kind| (kind, Severity::Error))
        .into_iter()
        .collect();
    if error == Some(Kind::DivergentBarrier) {
        // fxc would refuse the shader too.
        findings.push((Kind::Usage, Severity::Warning));
    }
    Example {
        name,
        title,
        text: text.to_owned(),
        source,
        memory: vec![words.iter().copied().map(Some).collect()],
        counter: None,
        findings,
    }
}

/// Two threads each store a word, pass the sync, and load the other's. The first UAV ends with what they loaded.
fn swap(names: [&'static str; 2], sync: Sync, through_uav: bool, source: String) -> Example {
    let covers = if through_uav {
        sync.uglobal || sync.ugroup
    } else {
        sync.shared
    };
    let memory = if through_uav {
        "a UAV"
    } else {
        "groupshared memory"
    };
    let verdict = match (covers, sync.threads) {
        (true, true) => {
            "Both wait, and that memory is covered, so each gets the other's value in every order."
        }
        (true, false) => "That memory is covered, but neither waits for the other. It is a race.",
        (false, true) => {
            "Both wait, but that memory is not covered. It is a race, though the values are right here."
        }
        (false, false) => "Neither waits, and that memory is not covered. It is a race.",
    };
    let text = format!("Two threads swap values through {memory}. {verdict}");
    let mut example = example(
        names,
        &text,
        source,
        &[11, 10],
        (!covers || !sync.threads).then_some(Kind::Race),
    );
    example
        .memory
        .extend(through_uav.then(|| vec![Some(10), Some(11)]));
    example
}

fn swap_in_assembly(names: [&'static str; 2], mnemonic: &str, through_uav: bool) -> Example {
    let has = |flag| mnemonic.split('_').any(|written| written == flag);
    let sync = Sync {
        uglobal: has("uglobal"),
        ugroup: has("ugroup"),
        shared: has("g"),
        threads: has("t"),
    };
    let (header, declaration, mail) = if through_uav {
        ("//! u1 = [0, 0]\n", "dcl_uav_raw u1", "u1")
    } else {
        ("", "dcl_tgsm_raw g0, 8", "g0")
    };
    let source = format!(
        "\
//! wave = 1
//! u0 = [0, 0]
{header}cs_5_0
dcl_uav_raw u0
{declaration}
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group 2, 1, 1
ishl r0.x, vThreadID.x, l(2)
xor r0.y, r0.x, l(4)
iadd r0.z, vThreadID.x, l(10)
store_raw {mail}.x, r0.x, r0.z
{mnemonic}
ld_raw r0.z, r0.y, {mail}.xxxx
store_raw u0.x, r0.x, r0.z
ret
"
    );
    swap(names, sync, through_uav, source)
}

const SKIPPED: [&str; 2] = ["skipped", "A thread skips it"];
const SKIPPED_TEXT: &str =
    "Thread 1 returns first, so thread 0 waits for ever and never makes its store.";

/// Group 0 writes a word and raises a flag. Group 1 waits for the flag, and copies the word.
fn hand_over(
    names: [&'static str; 2],
    fence: &str,
    qualifier: &str,
    text: &str,
    error: Option<Kind>,
) -> Example {
    let source = format!(
        "\
//! dispatch = [2, 1, 1]
//! progress = \"fair\"
//! u0 = [0, 0, 0]  # data, flag, copy
cs_5_0
dcl_uav_raw{qualifier} u0
dcl_input vThreadGroupID.x
dcl_temps 1
dcl_thread_group 1, 1, 1
if_z vThreadGroupID.x
  store_raw u0.x, l(0), l(42)
  {fence}
  atomic_or u0, l(4), l(1)
else
  loop
    imm_atomic_or r0.x, u0, l(4), l(0)
    breakc_nz r0.x
  endloop
  {fence}
  ld_raw r0.x, l(0), u0.xxxx
  store_raw u0.x, l(8), r0.x
endif
ret
"
    );
    example(
        names,
        &format!("One group hands a word to another behind a flag. {text}"),
        source,
        &[42, 1, 42],
        error,
    )
}

const SKIPPED_SHADER: &str = "\
//! u0 = [0]
cs_5_0
dcl_uav_raw u0
dcl_input vThreadID.x
dcl_thread_group 2, 1, 1
retc_nz vThreadID.x
sync_ugroup_t
store_raw u0.x, l(0), l(1)
ret
";

const PIXEL_SHADER: &str = "\
//! draw = [\"## #.\"]
//! u1 = [0, 0]
ps_5_0
dcl_uav_raw_glc u1
atomic_iadd u1, l(0), l(1)
sync_uglobal
atomic_iadd u1, l(4), l(1)
ret
";

pub fn sync_examples() -> Vec<Example> {
    vec![
        swap_in_assembly(
            ["groupshared", "A barrier for groupshared memory"],
            "sync_g_t",
            false,
        ),
        swap_in_assembly(["uav", "A barrier for UAVs"], "sync_ugroup_t", true),
        swap_in_assembly(
            ["wrong-memory", "A barrier for the wrong memory"],
            "sync_g_t",
            true,
        ),
        swap_in_assembly(["no-wait", "A fence without _t"], "sync_g", false),
        example(
            SKIPPED,
            SKIPPED_TEXT,
            SKIPPED_SHADER.to_owned(),
            &[0],
            Some(Kind::DivergentBarrier),
        ),
        hand_over(
            ["between-groups", "Fences between groups"],
            "sync_uglobal",
            "_glc",
            "A device fence on each side and a coherent UAV make that safe.",
            None,
        ),
        hand_over(
            ["too-narrow", "Group fences between groups"],
            "sync_ugroup",
            "_glc",
            "`_ugroup` does not reach another group, so it is a race.",
            Some(Kind::Race),
        ),
        hand_over(
            ["not-coherent", "A UAV without _glc"],
            "sync_uglobal",
            "",
            "Without `_glc` the fences carry the UAV no further than the group, so it is a race.",
            Some(Kind::Race),
        ),
        example(
            ["helper", "In a pixel shader"],
            "Three pixels add to one word and then to the next, in that order. The helper passes the fence too, and \
             writes nothing.",
            PIXEL_SHADER.to_owned(),
            &[3, 3],
            None,
        ),
    ]
}

pub fn function_examples(function: &Barrier) -> Vec<Example> {
    let name = function.name;
    let sync = function.sync;
    let shader = |header: &str, mail: &str, code: &str| {
        format!(
            "//! wave = 1\n//! got = [0, 0]\n{header}RWStructuredBuffer<uint> got;\n{mail}\n[numthreads(2, 1, 1)]\n\
             void main(uint me : SV_GroupIndex)\n{{\n{code}}}\n"
        )
    };
    let code = format!("    mail[me] = me + 10;\n    {name}();\n    got[me] = mail[1 - me];\n");
    let through_uav = shader(
        "//! mail = [0, 0]\n",
        "RWStructuredBuffer<uint> mail;\n",
        &code,
    );
    let mut examples = vec![
        swap(
            ["groupshared", "With groupshared memory"],
            sync,
            false,
            shader("", "groupshared uint mail[2];\n", &code),
        ),
        swap(["uav", "With a UAV"], sync, true, through_uav),
    ];
    if !sync.shared {
        examples.reverse();
    }
    let skipping = shader(
        "",
        "",
        &format!("    if (me == 1)\n        return;\n    {name}();\n    got[me] = 1;\n"),
    );
    examples.push(match sync.threads {
        true => example(
            SKIPPED,
            SKIPPED_TEXT,
            skipping,
            &[0, 0],
            Some(Kind::DivergentBarrier),
        ),
        false => example(
            SKIPPED,
            "Thread 1 returns first. A fence waits for nobody, so that is fine.",
            skipping,
            &[1, 0],
            None,
        ),
    });
    examples
}
