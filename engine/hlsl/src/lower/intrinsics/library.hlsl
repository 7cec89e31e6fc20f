// The intrinsics that are made of others. `T` is the float type in which the arguments meet, `N` is any numeric type,
// and `auto` is whatever is returned. A local variable here cannot be changed, and only one `return` may end a body.

N clamp(N x, N low, N high) { return min(max(x, low), high); }
N mad(N a, N b, N c) { return a * b + c; }
auto sign(N x) { return (x > 0) - (x < 0); }

T degrees(T x) { return x * 57.29577951308232; }
T radians(T x) { return x * 0.017453292519943295; }
T exp(T x) { return exp2(x * 1.4426950408889634); }
T log(T x) { return log2(x) * 0.6931471805599453; }
T log10(T x) { return log2(x) * 0.30102999566398120; }
T ldexp(T x, T exponent) { return x * exp2(exponent); }
T lerp(T a, T b, T s) { return a + s * (b - a); }
T step(T edge, T x) { return x >= edge; }
T fwidth(T x) { return abs(ddx(x)) + abs(ddy(x)); }
auto isnan(T x) { return x != x; }
auto isinf(T x) { return abs(x) == 1.#INF; }
auto isfinite(T x) { return abs(x) < 1.#INF; }

T smoothstep(T low, T high, T x) {
    auto t = saturate((x - low) / (high - low));
    return (t * -2 + 3) * (t * t);
}

T fmod(T a, T b) {
    auto quotient = a / b;
    auto part = frac(abs(quotient));
    return (quotient >= -quotient ? part : -part) * b;
}

T modf(T x, out T whole) {
    whole = trunc(x);
    return x - whole;
}

T frexp(T x, out T exponent) {
    auto bits = asint(x);
    exponent = x != 0 ? ((bits >> 23) & 255) - 126 : 0;
    return x != 0 ? asfloat(bits & 0x007fffff | 0x3f000000) : 0;
}

void sincos(T x, out T sine, out T cosine) {
    sine = sin(x);
    cosine = cos(x);
}

T tan(T x) { return sin(x) / cos(x); }
T sinh(T x) { return (exp(x) - exp(-x)) * 0.5; }
T cosh(T x) { return (exp(x) + exp(-x)) * 0.5; }

T tanh(T x) {
    auto small = exp(abs(x) * -2);
    auto size = (1 - small) / (1 + small);
    return x < 0 ? -size : size;
}

// The inverse functions are polynomials 4.4.45 and 4.4.47 of Abramowitz and Stegun, which fxc also uses.
T acos(T x) {
    auto a = abs(x);
    auto angle = sqrt(1 - a) * (((a * -0.0187293 + 0.0742610) * a - 0.2121144) * a + 1.5707288);
    return x < 0 ? 3.141592653589793 - angle : angle;
}

T asin(T x) { return 1.5707963267948966 - acos(x); }
T atan(T x) { return atan2(x, 1); }

T atan2(T y, T x) {
    auto ratio = min(abs(y), abs(x)) / max(abs(y), abs(x));
    auto s = ratio * ratio;
    auto eighth = ratio * ((((s * 0.0208351 - 0.0851330) * s + 0.1801410) * s - 0.3302995) * s + 0.9998660);
    auto quarter = abs(x) < abs(y) ? 1.5707963267948966 - eighth : eighth;
    auto angle = x < 0 ? 3.141592653589793 - quarter : quarter;
    return y < 0 ? -angle : angle;
}

auto length(T x) { return sqrt(dot(x, x)); }
auto distance(T a, T b) { return length(a - b); }
T normalize(T x) { return x * rsqrt(dot(x, x)); }
T reflect(T incident, T normal) { return incident - normal * (2 * dot(incident, normal)); }
T faceforward(T normal, T incident, T reference) { return dot(incident, reference) < 0 ? normal : -normal; }
float3 cross(float3 a, float3 b) { return a.yzx * b.zxy - a.zxy * b.yzx; }
float4 dst(float4 a, float4 b) { return float4(1, a.y * b.y, a.z, b.w); }
int4 D3DCOLORtoUBYTE4(float4 color) { return color.zyxw * 255.001953; }

T refract(T incident, T normal, float ratio) {
    auto cosine = dot(incident, normal);
    auto k = 1 - ratio * ratio * (1 - cosine * cosine);
    return k < 0 ? 0 : ratio * incident - (ratio * cosine + sqrt(k)) * normal;
}

float4 lit(float n_dot_l, float n_dot_h, float power) {
    return float4(1, max(n_dot_l, 0), n_dot_l < 0 || n_dot_h < 0 ? 0 : pow(n_dot_h, power), 1);
}

float determinant(float m) { return m; }
float determinant(float1x1 m) { return m[0][0]; }
float determinant(float2x2 m) { return m[0].x * m[1].y - m[0].y * m[1].x; }
float determinant(float3x3 m) { return dot(m[0], cross(m[1], m[2])); }

float determinant(float4x4 m) {
    auto upper = m[0].xxx * m[1].yzw - m[0].yzw * m[1].xxx;
    auto lower = m[2].xxx * m[3].yzw - m[2].yzw * m[3].xxx;
    return dot(upper, cross(m[2].yzw, m[3].yzw)) + dot(lower, cross(m[0].yzw, m[1].yzw));
}

// These and `select` are from HLSL 2021. They only spell `&&`, `||` and `?:` as Shader Model 5 has them.
auto and(N a, N b) { return a && b; }
auto or(N a, N b) { return a || b; }

bool CheckAccessFullyMapped(uint status) { return status; }
N NonUniformResourceIndex(N index) { return index; }
