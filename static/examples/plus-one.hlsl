//! title = "The lost update"
//! about = """Three threads each add 1 to `count[0]`, so it should end at 3. Press **Step**, and watch them
//! all load the same 0."""
//! wave = 1
//! count = [0]
//! expect = ["count[0] == 3"]
RWStructuredBuffer<uint> count;

[numthreads(3, 1, 1)]
void main()
{
    count[0] += 1;
}
