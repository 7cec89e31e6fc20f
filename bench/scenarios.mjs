// The benchmark's shaders, each at any size, with its twin for Spin (`pml`) or Oclgrind (`cl`, `sim`).
// `//?` lines state the right answer, which is checked before anything is timed.

const GROUP = 256;

/**
 * Interchangeable threads that each add 1 twice without an atomic. Any total from 2 up is possible.
 * @param {number} threads
 */
export function lostUpdate(threads, rounds = 2) {
  const asm = `//! wave = 1
//! u0 = [0]
cs_5_0
dcl_uav_raw u0
dcl_temps 1
dcl_thread_group ${threads}, 1, 1
mov r0.y, l(${rounds})
loop
  ld_raw r0.x, l(0), u0.xxxx
  iadd r0.x, r0.x, l(1)
  store_raw u0.x, l(0), r0.x
  iadd r0.y, r0.y, l(-1)
  breakc_z r0.y
endloop
ret
//? errors = ["race"]
//? count = ${threads * rounds - 1}
`;
  const pml = `byte total;
active [${threads}] proctype adder() {
  byte seen, rounds = ${rounds};
  do
  :: d_step { rounds > 0 -> seen = total }
     d_step { total = seen + 1; seen = 0; rounds-- }
  :: else -> break
  od
}
`;
  return { asm, pml };
}

/**
 * How many tables linear probing can leave: the order of insertion decides.
 * @param {number[]} homes
 */
function tablesAfterProbing(homes) {
  let tables = new Set([""]);
  for (let inserted = 0; inserted < homes.length; inserted++) {
    const next = new Set();
    for (const table of [...tables].map((text) => text.split(","))) {
      homes.forEach((home, key) => {
        if (table.includes(String(key))) return;
        let slot = home;
        while (table[slot]) slot++;
        next.add(Object.assign([...table], { [slot]: key }).join());
      });
    }
    tables = next;
  }
  return tables.size;
}

/**
 * Distinct keys that collide in four home slots, so that symmetry is no help.
 * @param {number} threads
 */
export function hashInsert(threads) {
  const asm = `//! wave = 1
//! u0 = { len = ${2 * threads} }
//! u1 = [0]
cs_5_0
dcl_uav_raw u0
dcl_uav_raw u1
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group ${threads}, 1, 1
iadd r0.x, vThreadID.x, l(1)
and r0.y, vThreadID.x, l(3)
loop
  ishl r0.z, r0.y, l(2)
  imm_atomic_cmp_exch r0.w, u0, r0.z, l(0), r0.x
  breakc_z r0.w
  atomic_iadd u1, l(0), l(1)
  iadd r0.y, r0.y, l(1)
endloop
ret
//? errors = []
//? count = ${tablesAfterProbing(Array.from({ length: threads }, (_, thread) => thread & 3))}
`;
  const pml = `byte slots[${2 * threads}], misses;
active [${threads}] proctype inserter() {
  byte slot = _pid & 3;
  do
  :: d_step { slots[slot] == 0 -> slots[slot] = _pid + 1; slot = 0 }
     break
  :: slots[slot] != 0
     d_step { misses++; slot++ }
  od
}
`;
  return { asm, pml };
}

/**
 * Each group adds its number under a lock. The twin blocks where the shader spins, which favours Spin.
 * @param {number} groups
 */
export function spinLock(groups) {
  const asm = `//! dispatch = [${groups}, 1, 1]
//! u0 = [0]
//! u1 = [0]
cs_5_0
dcl_uav_raw_glc u0
dcl_uav_raw u1
dcl_input vThreadGroupID.x
dcl_temps 1
dcl_thread_group 1, 1, 1
loop
  imm_atomic_cmp_exch r0.y, u1, l(0), l(0), l(1)
  breakc_z r0.y
endloop
sync_uglobal
ld_raw r0.x, l(0), u0.xxxx
iadd r0.x, r0.x, vThreadGroupID.x
store_raw u0.x, l(0), r0.x
sync_uglobal
atomic_and u1, l(0), l(0)
ret
//? errors = []
//? outcomes = [{ u0 = [${(groups * (groups - 1)) / 2}], u1 = [0] }]
`;
  const pml = `byte total;
bit locked;
active [${groups}] proctype group() {
  byte seen;
  d_step { !locked -> locked = 1 }
  seen = total
  d_step { total = seen + _pid; seen = 0 }
  locked = 0
}
`;
  return { asm, pml };
}

/** @type {(name: string, groups: number, words: number) => string} */
function simulation(name, groups, words) {
  return [`${name}.cl`, name, `${groups * GROUP} 1 1`, `${GROUP} 1 1`, `<size=${4 * words} fill=0 uint dump>`, ""].join("\n");
}

/**
 * Each group counts hashed thread ids in shared memory, then adds its bins to the UAV's.
 * @param {number} groups
 */
export function histogram(groups) {
  const multiplier = 0x9e3779b1;
  const bins = Array(GROUP).fill(0);
  for (let thread = 0; thread < groups * GROUP; thread++) bins[Math.imul(thread, multiplier) >>> 24]++;
  const asm = `//! dispatch = [${groups}, 1, 1]
//! u0 = { len = ${GROUP} }
cs_5_0
dcl_uav_raw u0
dcl_tgsm_raw g0, ${4 * GROUP}
dcl_input vThreadID.x
dcl_input vThreadIDInGroupFlattened
dcl_temps 1
dcl_thread_group ${GROUP}, 1, 1
ishl r0.w, vThreadIDInGroupFlattened.x, l(2)
store_raw g0.x, r0.w, l(0)
sync_g_t
imul null, r0.x, vThreadID.x, l(${multiplier | 0})
ushr r0.x, r0.x, l(24)
ishl r0.x, r0.x, l(2)
atomic_iadd g0, r0.x, l(1)
sync_g_t
ld_raw r0.x, r0.w, g0.xxxx
atomic_iadd u0, r0.w, r0.x
ret
//? errors = []
//? outcomes = [{ u0 = [${bins}] }]
`;
  const cl = `kernel void histogram(global uint *totals) {
  local uint counts[${GROUP}];
  uint bin = get_local_id(0), hash = (uint)get_global_id(0) * ${multiplier}u;
  counts[bin] = 0;
  barrier(CLK_LOCAL_MEM_FENCE);
  atomic_add(&counts[hash >> 24], 1);
  barrier(CLK_LOCAL_MEM_FENCE);
  atomic_add(&totals[bin], counts[bin]);
}
`;
  return { asm, cl, sim: simulation("histogram", groups, GROUP) };
}

/**
 * Each group sums its thread ids in a tree, with a barrier for each level.
 * @param {number} groups
 */
export function reduction(groups) {
  const threads = groups * GROUP;
  const asm = `//! dispatch = [${groups}, 1, 1]
//! u0 = [0]
cs_5_0
dcl_uav_raw u0
dcl_tgsm_structured g0, 4, ${GROUP}
dcl_input vThreadID.x
dcl_input vThreadIDInGroupFlattened
dcl_temps 1
dcl_thread_group ${GROUP}, 1, 1
mov r0.x, vThreadID.x
store_structured g0.x, vThreadIDInGroupFlattened.x, l(0), r0.x
mov r0.w, l(${GROUP / 2})
loop
  sync_g_t
  ult r0.y, vThreadIDInGroupFlattened.x, r0.w
  if_nz r0.y
    iadd r0.y, vThreadIDInGroupFlattened.x, r0.w
    ld_structured r0.y, r0.y, l(0), g0.xxxx
    iadd r0.x, r0.x, r0.y
    store_structured g0.x, vThreadIDInGroupFlattened.x, l(0), r0.x
  endif
  ushr r0.w, r0.w, l(1)
  breakc_z r0.w
endloop
if_z vThreadIDInGroupFlattened.x
  atomic_iadd u0, l(0), r0.x
endif
ret
//? errors = []
//? outcomes = [{ u0 = [${((threads * (threads - 1)) / 2) % 2 ** 32}] }]
`;
  const cl = `kernel void reduction(global uint *total) {
  local uint partial[${GROUP}];
  uint lane = get_local_id(0), mine = get_global_id(0);
  partial[lane] = mine;
  for (uint span = ${GROUP / 2}; span > 0; span >>= 1) {
    barrier(CLK_LOCAL_MEM_FENCE);
    if (lane < span) {
      mine += partial[lane + span];
      partial[lane] = mine;
    }
  }
  if (lane == 0) atomic_add(total, mine);
}
`;
  return { asm, cl, sim: simulation("reduction", groups, 1) };
}

/** @param {number} threads */
export function oneAtomicEach(threads) {
  const asm = `//! wave = 1
//! u0 = [0]
cs_5_0
dcl_uav_raw u0
dcl_thread_group ${threads}, 1, 1
atomic_iadd u0, l(0), l(1)
ret
//? errors = []
//? outcomes = [{ u0 = [${threads}] }]
`;
  return { asm };
}

/**
 * Each thread adds to 16 words spread over the UAV, so that memory grows with the threads and every word is touched.
 * @param {number} groups
 */
export function scatter(groups) {
  const threads = groups * GROUP;
  const asm = `//! dispatch = [${groups}, 1, 1]
//! u0 = { len = ${16 * threads} }
//! expect = ["u0[0] == 1 && u0[${16 * threads - 1}] == 1 && sum(u0) == ${16 * threads}"]
cs_5_0
dcl_uav_raw u0
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group ${GROUP}, 1, 1
ishl r0.x, vThreadID.x, l(2)
loop
  atomic_iadd u0, r0.x, l(1)
  iadd r0.x, r0.x, l(${4 * threads})
  uge r0.y, r0.x, l(${64 * threads})
  breakc_nz r0.y
endloop
ret
//? errors = []
`;
  return { asm };
}

/**
 * A compute shader of at least `lines` lines, every function of which is called.
 * @param {number} lines
 */
export function longHlsl(lines) {
  /** @param {number} n */
  const stage = (n) => `float3 stage${n}(float3 colour, uint id)
{
    Particle p = particles[(id + ${n}) % COUNT];
    float3 towards = normalize(p.position - centre.xyz);
    float facing = saturate(dot(towards, colour) * ${n + 1}.5);
    for (uint i = 0; i < (p.flags & 3); i++) {
        colour = lerp(colour, mul((float3x3)view, towards), facing);
    }
    if (facing > 0.25 && (p.flags & ${2 ** (n % 16)}) != 0) {
        uint before;
        InterlockedAdd(counts[id % COUNT], ${n + 1}, before);
        colour.xy += float2(before & 255, before >> 8) / 255.0;
    }
    return clamp(colour, -1.0, 1.0);
}
`;
  const stages = Array.from({ length: Math.ceil(lines / 16) }, (_, n) => n);
  return `#define COUNT 64
struct Particle { float3 position; uint flags; };
cbuffer Frame { float4x4 view; float4 centre; };
StructuredBuffer<Particle> particles;
RWStructuredBuffer<uint> counts;
RWStructuredBuffer<float3> colours;
${stages.map(stage).join("")}[numthreads(COUNT, 1, 1)]
void main(uint3 id : SV_DispatchThreadID)
{
    float3 colour = 0.5;
${stages.map((n) => `    colour = stage${n}(colour, id.x);\n`).join("")}    colours[id.x] = colour;
}
`;
}

/** The five that are raced against a peer. */
export const RACED = {
  "lost-update": () => lostUpdate(5),
  "hash-insert": () => hashInsert(8),
  "spin-lock": () => spinLock(17),
  histogram: () => histogram(4096),
  reduction: () => reduction(1024),
};
