//! title = "Adding floats with compare-exchange"
//! about = """Shader Model 5 has no atomic for floats, so each thread guesses the total, adds to its guess, and
//! tries again if the guess was out of date. Show the memory as floats."""
//! wave = 1
//! total = [0.0]
//! expect = ["float(total[0]) == 1.5"]
RWByteAddressBuffer total;

[numthreads(3, 1, 1)]
void main(uint me : SV_GroupIndex)
{
    float amount = 0.25 * (me + 1);
    uint guess = 0;
    [allow_uav_condition] while (true) {
        uint found;
        total.InterlockedCompareExchange(0, guess, asuint(asfloat(guess) + amount), found);
        if (found == guess)
            break;
        guess = found;
    }
}
