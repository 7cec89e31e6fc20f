//! title = "A sum in two passes"
//! about = """A barrier holds only one group, so groups meet at the end of a pass. The first pass sums each group's
//! numbers, and the second adds up those sums."""
//! passes = [{ entry = "sumGroups", dispatch = [2, 1, 1] }, { entry = "sumParts", dispatch = [1, 1, 1] }]
//! numbers = [1, 2, 3, 4, 5, 6, 7, 8]
//! parts = { len = 2 }
//! total = [0]
//! expect = ["total[0] == 36"]
StructuredBuffer<uint> numbers;
RWStructuredBuffer<uint> parts;
RWStructuredBuffer<uint> total;

[numthreads(4, 1, 1)]
void sumGroups(uint3 id : SV_DispatchThreadID, uint3 group : SV_GroupID)
{
    InterlockedAdd(parts[group.x], numbers[id.x]);
}

[numthreads(1, 1, 1)]
void sumParts()
{
    total[0] = parts[0] + parts[1];
}
