//! title = "A histogram in groupshared memory"
//! about = """Each group counts into bins of its own, then adds them to the shared ones. The two barriers separate
//! clearing, counting and adding. Remove either and look at **Findings**."""
//! dispatch = [2, 1, 1]
//! wave = 2
//! samples = [3, 0, 1, 3, 3, 2, 3, 0]
//! bins = { len = 4 }
//! expect = ["bins[0] == 2", "bins[1] == 1", "bins[2] == 1", "bins[3] == 4"]
StructuredBuffer<uint> samples;
RWStructuredBuffer<uint> bins;
groupshared uint tally[4];

[numthreads(4, 1, 1)]
void main(uint3 id : SV_DispatchThreadID, uint me : SV_GroupIndex)
{
    tally[me] = 0;
    GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(tally[samples[id.x]], 1);
    GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(bins[me], tally[me]);
}
