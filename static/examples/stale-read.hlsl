//! title = "The flag arrives, the data does not"
//! about = """Group 0 writes a message and raises a flag, with a fence between. Group 1 sees the flag and may still
//! read the old message. Press **Explore**, then declare `message` as `globallycoherent` and explore again."""
//! dispatch = [2, 1, 1]
//! memory = "relaxed"
//! message = [7]
//! flag = [0]
//! received = [0]
//! expect = ["received[0] != 7"]
RWStructuredBuffer<uint> message;
RWStructuredBuffer<uint> flag;
RWStructuredBuffer<uint> received;

[numthreads(1, 1, 1)]
void main(uint3 group : SV_GroupID)
{
    if (group.x == 0) {
        message[0] = 42;
        DeviceMemoryBarrier();
        InterlockedOr(flag[0], 1);
    } else {
        uint raised;
        InterlockedOr(flag[0], 0, raised);
        DeviceMemoryBarrier();
        if (raised)
            received[0] = message[0];
    }
}
