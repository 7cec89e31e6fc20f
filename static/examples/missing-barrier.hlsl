//! title = "A missing barrier"
//! about = """Four threads reverse a list through groupshared memory. In one wave of 32 the result is right by luck.
//! Set the wave size to 1 or 2 and press **Explore**, then put the barrier back."""
//! list = [10, 20, 30, 40]
//! expect = ["list[0] == 40", "list[3] == 10"]
RWStructuredBuffer<uint> list;
groupshared uint tile[4];

[numthreads(4, 1, 1)]
void main(uint me : SV_GroupIndex)
{
    tile[me] = list[me];
    // GroupMemoryBarrierWithGroupSync();
    list[me] = tile[3 - me];
}
