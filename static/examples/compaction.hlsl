//! title = "Keeping the odd numbers"
//! about = """Threads append the numbers that pass a test. **Explore** shows that the list comes out in any order,
//! and that this is no bug: the same three numbers are always there."""
//! numbers = [7, 2, 9, 4, 6, 5]
//! odd = { len = 4, counter = 0 }
//! expect = ["odd.counter == 3", "odd[0] + odd[1] + odd[2] == 21"]
StructuredBuffer<uint> numbers;
AppendStructuredBuffer<uint> odd;

[numthreads(6, 1, 1)]
void main(uint3 id : SV_DispatchThreadID)
{
    uint number = numbers[id.x];
    if (number & 1)
        odd.Append(number);
}
