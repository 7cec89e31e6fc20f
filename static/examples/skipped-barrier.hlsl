//! title = "A thread that skips the barrier"
//! about = """There are four threads and three items, so thread 3 returns early. The others wait for it at the
//! barrier, and it never comes. Microsoft's compiler fxc refuses this shader for that reason."""
//! wave = 1
//! items = [1, 2, 3]
RWStructuredBuffer<uint> items;
groupshared uint tile[3];

[numthreads(4, 1, 1)]
void main(uint me : SV_GroupIndex)
{
    if (me >= 3)
        return;
    tile[me] = items[me];
    GroupMemoryBarrierWithGroupSync();
    items[me] = tile[(me + 1) % 3];
}
