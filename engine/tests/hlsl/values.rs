//! Types, operators, conversions and functions.

use crate::harness::*;

#[test]
fn integer_operators_follow_the_sign_of_their_type() {
    check_each(&[
        ("(@ - 7) / 2", "-3"),
        ("(@ + 7) / (@ - 2)", "-3"),
        ("(@ - 7) % 3", "-1"),
        ("(@ + 7) % (@ - 3)", "1"),
        ("(@ - 7) / 2u", "0x7ffffffc"),
        ("(@ + 29u) % 8", "5"),
        ("(@ - 16) >> 2", "-4"),
        ("(@ - 16) >> 2u", "-4"),
        ("uint(@ - 16) >> 28", "15"),
        ("(@ + 1) << 33", "2"),
        ("@ - 1 < 1", "1"),
        ("@ - 1 < 1u", "0"),
        ("~@ ^ 0xf0 | 1 & 3", "0xffffff0f"),
        ("2 + (@ + 3) * 4 - 5 - 1", "8"),
        ("(@ + 3) * 8 - (@ + 5) * (@ + 2)", "14"),
        ("010 + 0x10 + @", "24"),
    ]);
}

#[test]
fn floats_and_bools_convert() {
    check_each(&[
        ("(int)(# - 2.9)", "-2"),
        ("(uint)(# - 2.9)", "0"),
        ("(# + 7) / 2", "3.5"),
        ("(# - 7.5) % 2", "-1.5"),
        ("(float)(@ - 1)", "-1.0"),
        ("(float)(uint)(@ - 1)", "4294967296.0"),
        ("(@ == 0) + (@ == 0)", "2"),
        ("(# == 0) * 2.5", "2.5"),
        ("-(@ == 0)", "-1"),
        ("(bool)(# + 0.25) && !(@ + 3 == 4)", "1"),
        ("(@ + 2) && (@ + 1)", "1"),
        ("(bool2)int2(@, 9)", "0 1"),
        ("(min16float)(# + 0.5) + (half)1 + (min16int)2", "3.5"),
    ]);
}

#[test]
fn vectors_spread_truncate_and_choose_by_component() {
    check_each(&[
        ("int4(@ + 1, int2(2, 3), 4).wzyx", "4 3 2 1"),
        ("int3(1, 2, 3) + (@ + 10)", "11 12 13"),
        ("int4(@, 1, 2, 3) * int2(5, 6)", "0 6"),
        ("(@ + 5).xxx", "5 5 5"),
        ("1.5.xx + 0.xx + #", "1.5 1.5"),
        ("int3(@, 1, 2) == 1 ? int3(4, 5, 6) : 9", "9 5 9"),
        ("int4(7, 8, 9, 10)[@ + 2]", "9"),
        ("vector<float, 2>(@ + 1, 2).gr", "2.0 1.0"),
    ]);
}

#[test]
fn parts_of_variables_can_be_written() {
    let body = "int4 v = int4(1, 2, 3, 4) + zero;
        v.xy = v.yx; put(v);
        v.wx += int2(10, 20); put(v);
        v[zero + 2] = 7; put(v);
        (int2)v = 0; put(v);
        int i = zero; put(i++ + 10); put(++i); put(i-- * 2); put(i);
        int a, b; a = b = i + 4; put(a + b);";
    check(
        "",
        body,
        "2 1 3 4  22 1 3 14  22 1 7 14  0 0 7 14  10 2 4 1  10",
    );
}

#[test]
fn matrices_are_lists_of_rows() {
    let body = "float2x3 m = { 1, 2, 3, 4, 5, 6 }; m += zerof;
        put(m[1]); put(m._m01_m12); put(m._21);
        put(mul(float2(1, 10), m)); put(mul(m, float3(1, 10, 100)));
        float2x2 square = mul(m, transpose(m)); put((float4)square);
        put(((float2x2)m)[1]); put((m * m)[0]);
        m[zero + 1][zero + 2] = 9; m._11_22 = float2(7, 8); put(m[0]); put(m[zero + 1]);
        int2x2 whole = int2x2(1, 2, 3, 4) + zero; put(mul(whole, int2(1, 10)));";
    let expected = "4.0 5.0 6.0  2.0 6.0  4.0  41.0 52.0 63.0  321.0 654.0  14.0 32.0 32.0 77.0  4.0 5.0  1.0 4.0 9.0
        7.0 2.0 3.0  4.0 8.0 9.0  21 43";
    check("", body, expected);
}

#[test]
fn structs_and_arrays_are_copied_and_indexed() {
    let declarations = "struct Inner { int2 pair; float weights[2]; };
        typedef struct { bool flag; Inner inner[2]; } Outer;
        static const int Table[][2] = { 1, 2, { 3, 4 }, int2(5, 6) };";
    let body = "Outer a = (Outer)0;
        a.inner[zero + 1].weights[zero + 1] = 2.5; a.inner[0].pair.y = 3;
        Outer b = a; a.inner[1].weights[1] = 0;
        put(b.inner[1].weights[zero + 1]); put(b.inner[zero].pair); put(b.flag);
        put(Table[zero + 2][zero + 1]); put(Table.Length);
        Inner listed = { 1, 2.9, 3, 4 }; put(listed.pair); put((float4)listed);
        float4 packed[2] = { float4(0, 1, 2, 3), float4(4, 5, 6, 7) + zerof }; put(((float[8])packed)[zero + 6]);";
    check(
        declarations,
        body,
        "2.5 0 3 0  6 3  1 2 1.0 2.0 3.0 4.0  6.0",
    );
}

#[test]
fn doubles_keep_their_precision() {
    let body = "double tiny = 1e-12 + zerof * 0.0L;
        double3 v = double3(1, 2, 3) + 1e-12L + zerof;
        put((float3)((v.zyx - double3(3, 2, 1)) * 1e12)); put(v > 2); put((int3)(v * 2.5)); put(tiny > 0);
        uint low, high; asuint(0.1L + zero, low, high); put(low); put(high);
        put((float)(asdouble(low, high) / -0.5)); put((float2)max(abs(-v.xy), 1.5)); put((float)(zero ? v.x : v.z));";
    check(
        "",
        body,
        "1.0 1.0 1.0  0 1 1  2 5 7  1  0x9999999a 0x3fb99999  -0.2  1.5 2.0  3.0",
    );
}

#[test]
fn arguments_are_copied_in_and_out() {
    let declarations = "void swap(inout int a, inout int b) { int t = a; a = b; b = t; }
        void split(float x, out int whole, out float rest) { whole = x; rest = x - whole; x = 0; }
        int sum(int values[3], int more = 100) { values[0] += more; return values[0] + values[1] + values[2]; }
        int later(int x);
        int twice(int x) { return later(later(x)); }
        int later(int x) { return x + 1; }";
    let body = "int2 v = int2(1, 2) + zero; swap(v.y, v.x); put(v);
        float x = 2.5 + zerof, whole, rest; split(x, whole, rest); put(float3(x, whole, rest));
        int values[3] = { 1, 2, 3 }; put(sum(values)); put(sum(values, zero)); put(twice(zero));";
    check(declarations, body, "2 1  2.5 2.0 0.5  106 6 2");
}

#[test]
fn the_nearest_overload_is_chosen() {
    let declarations =
        "int f(int x) { return 1; } int f(uint x) { return 2; } int f(float x) { return 3; }
        int f(float2 x) { return 4; } int f(half x) { return 5; }
        int g(float x) { return 1; } int before() { return g(1); } int g(int x) { return 2; }
        float max(float a, float b, float c) { return max(a, max(b, c)); }
        int2 min(int2 a, int2 b) { return int2(min(a.x, b.x), -1); }";
    let body = "put(int4(f(1), f(1u), f(1.0), f((half)1))); put(f(float3(1, 2, 3).xy)); put(f(uint3(1, 2, 3).x));
        put(before()); put(g(1)); put(max(1, 3, 2)); put(min(int2(4, 5), int2(6, 7)));";
    check(declarations, body, "1 2 3 5  4 2  1 2  3.0  4 -1");
}

#[test]
fn methods_namespaces_and_statics() {
    let declarations = "namespace Outer { static const int Base = 10;
            namespace Inner { int scaled(int x) { return x * Base; } }
            struct Counter {
                static const int Step = 2;
                int count;
                int next() { bump(); return this.count; }
                void bump() { count += Step; }
                int doubled();
                static Counter make(int start) { Counter made = { start }; return made; }
            };
        }
        int Outer::Counter::doubled() { return count * 2; }
        struct Named : Outer::Counter { int name; };
        int ticket() { static int issued = 5; return issued++; }
        static int computed = zero + 3;";
    let body = "Outer::Counter c = Outer::Counter::make(zero + 1); c.next(); put(c.next()); put(c.doubled());
        Named n = { 7, 8 }; put(n.next()); put(Outer::Inner::scaled(n.name)); put(Outer::Counter::Step);
        put(ticket()); put(ticket()); put(::computed);";
    check(declarations, body, "5 10 9 80 2  5 6 3");
}

#[test]
fn logical_operators_do_not_short_circuit() {
    let body = "int calls = 0; bool no = zero != 0;
        put(no && ++calls > 0); put(!no || ++calls > 0); put(no ? ++calls : 9); put(false && ++calls > 0); put(calls);";
    check("", body, "0 1 9 0 4");
}

#[test]
fn a_variable_never_written_is_undefined_though_registers_are_reused() {
    let run = run(&kernel(
        "",
        "put(zero + 1); put(zero + 2); uint2 unset; unset.x = zero + 3; put(unset);",
    ));
    assert_memory(&run, 0, "1 2 3 ?");
}
