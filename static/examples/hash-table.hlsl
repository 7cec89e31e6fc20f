//! title = "A lock-free hash table"
//! about = """Three threads count words in a table. Keys 5 and 9 both want slot 1, and two threads bring key 5.
//! Compare-exchange claims a slot; what it returns says whose slot it is."""
//! wave = 1
//! keys = [5, 9, 5]
//! table = { len = 4 }
//! expect = ["u0[2] + u0[4] == 14", "u0[3] + u0[5] == 3"]
struct Entry { uint key; uint count; };
StructuredBuffer<uint> keys;
RWStructuredBuffer<Entry> table : register(u0);

[numthreads(3, 1, 1)]
void main(uint me : SV_GroupIndex)
{
    uint key = keys[me];
    [allow_uav_condition] for (uint probe = 0; probe < 4; probe++) {
        uint slot = (key + probe) % 4, found;
        InterlockedCompareExchange(table[slot].key, 0, key, found);
        if (found == 0 || found == key) {
            InterlockedAdd(table[slot].count, 1);
            break;
        }
    }
}
