// Shaders of a real size, each with the verdict that it must get. Each takes its number of groups.

/**
 * @typedef {object} Sized
 * @property {string} name
 * @property {"safe" | "error"} verdict
 * @property {(groups: number) => string} hlsl
 */

const SIZE = 128;

/** @type {(groups: number, expect: string[], body: string) => string} */
const shader = (groups, expect, body) => `//! dispatch = [${groups}, 1, 1]
//! tally = { len = 16 }
//! items = { len = ${groups * SIZE} }
//! expect = ${JSON.stringify(expect)}
RWStructuredBuffer<uint> tally;
globallycoherent RWStructuredBuffer<uint> items;
groupshared uint tile[${SIZE}];
groupshared uint base;

[numthreads(${SIZE}, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint group : SV_GroupID, uint index : SV_GroupIndex)
{
    uint ticket = 0;
    ${body}
}
`;

const BARRIER = "GroupMemoryBarrierWithGroupSync();";
const APPEND = "InterlockedAdd(tally[0], 1, ticket); items[ticket] = id;";

const SCAN = `tile[index] = 1;
    for (uint step = 1; step < ${SIZE}; step *= 2) {
        ${BARRIER}
        uint below = 0;
        if (index >= step) below = tile[index - step];
        ${BARRIER}
        tile[index] += below;
    }
    items[id] = tile[index];`;

const APPEND_BY_GROUP = `if (index == 0) tile[0] = 0;
    ${BARRIER}
    if (id % 4 != 0) InterlockedAdd(tile[0], 1, ticket);
    ${BARRIER}
    if (index == 0) InterlockedAdd(tally[0], tile[0], base);
    ${BARRIER}
    if (id % 4 != 0) items[base + ticket] = id;`;

/** @type {(groups: number, fence: string) => string} */
const lastGroup = (groups, fence) => `if (index == 0) tile[0] = 0;
    ${BARRIER}
    InterlockedMax(tile[0], id);
    ${BARRIER}
    if (index == 0) {
        items[group] = tile[0];
        ${fence}
        InterlockedAdd(tally[0], 1, base);
    }
    AllMemoryBarrierWithGroupSync();
    if (base == ${groups - 1})
        for (uint part = index; part < ${groups}; part += ${SIZE}) InterlockedMax(tally[1], items[part]);`;

/** @type {Sized[]} */
export const SIZED = [
  { name: "scan", verdict: "safe", hlsl: (n) => shader(n, [`max(items) == ${SIZE}`], SCAN) },
  {
    name: "histogram",
    verdict: "safe",
    hlsl: (n) => shader(n, [`sum(tally) == ${n * SIZE}`], "InterlockedAdd(tally[id * id % 16], 1); items[id] = id;"),
  },
  { name: "append", verdict: "safe", hlsl: (n) => shader(n, ["distinct(items)"], APPEND) },
  { name: "append-by-group", verdict: "safe", hlsl: (n) => shader(n, ["distinct(items[0..tally[0]])"], APPEND_BY_GROUP) },
  {
    name: "append-with-capacity",
    verdict: "safe",
    hlsl: (n) => shader(n, [`tally[0] == ${n * SIZE}`], "InterlockedAdd(tally[0], 1, ticket); if (ticket < 500) items[ticket] = id;"),
  },
  {
    name: "last-group",
    verdict: "safe",
    hlsl: (n) => shader(n, [`tally[1] == ${n * SIZE - 1}`], lastGroup(n, "DeviceMemoryBarrier();")),
  },
  { name: "last-group-unfenced", verdict: "error", hlsl: (n) => shader(n, [], lastGroup(n, "")) },
  { name: "one-thread-first", verdict: "error", hlsl: (n) => shader(n, ["items[0] != 613"], APPEND) },
  { name: "one-thread-last", verdict: "error", hlsl: (n) => shader(n, [`items[${n * SIZE - 1}] != 613`], APPEND) },
  {
    name: "reset-among-adds",
    verdict: "error",
    hlsl: (n) =>
      shader(n, [`tally[0] == ${n * SIZE}`], "if (id == 0) InterlockedAnd(tally[0], 0); InterlockedAdd(tally[0], 1); items[id] = id;"),
  },
];
