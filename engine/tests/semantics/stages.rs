//! Vertex, hull, domain and geometry shaders, which run for their UAV effects.

use crate::harness::shader;

#[test]
fn a_vertex_shader_runs_once_for_each_vertex() {
    let body = "dcl_uav_raw u1; dcl_input_sgv v0.x, vertex_id; dcl_input_sgv v1.x, instance_id; dcl_input v2.xy
        dcl_output_siv o0.xyzw, position; mov r0.x, v0.x; mov r0.y, v1.x; mov r0.z, v2.y; mov o0.xyzw, l(0)
        atomic_iadd u1, l(0), l(1)";
    shader("vs_5_0", "u1 = [0]", body)
        .run()
        .leaves("u1", "4")
        .gives("r0.x", "0 1 2 3")
        .is_clean();
    let header = "invocations = 3; wave = 2; v2 = [[0, 7], [0, 8]]";
    shader("vs_5_0", header, body)
        .run()
        .gives("r0.xyz", "0 0 7 1 0 8 2 0 7")
        .is_clean();
}

#[test]
fn invocations_race_as_groups_do() {
    let body = "dcl_uav_raw u1; dcl_input_sgv v0.x, vertex_id; store_raw u1.x, l(0), v0.x";
    shader("vs_5_0", "", body).run().finds("error race");
}

#[test]
fn a_geometry_shader_reads_its_vertices_from_a_strip() {
    let body = "dcl_uav_raw u1; dcl_input v[3][1].x; dcl_input vPrim; dcl_inputprimitive triangle; dcl_stream m0
        dcl_outputtopology pointlist; dcl_output o0.x; dcl_maxout 1
        mov r0.x, vPrim; mov r1.x, l(2); mov r0.y, v[0][1].x; mov r0.z, v[r1.x + 0][1].x; mov o0.x, r0.y
        emit_stream m0; cut_stream m0; atomic_iadd u1, l(0), l(1)";
    let header = "invocations = 2; u1 = [0]; v1 = [[10], [11], [12], [13]]";
    shader("gs_5_0", header, body)
        .run()
        .gives("r0.xyz", "0 10 12 1 11 13")
        .leaves("u1", "2")
        .is_clean();
}

#[test]
fn a_domain_shader_walks_along_an_edge_of_its_patch() {
    let body =
        "dcl_input_control_point_count 3; dcl_tessellator_domain domain_tri; dcl_uav_raw u1; dcl_input vDomain.xyz
        mov r0.xyz, vDomain.xyzx; atomic_iadd u1, l(0), l(1)";
    let ran = shader("ds_5_0", "invocations = 3; u1 = [0]", body).run();
    ran.gives("r0.xyz", "0 1.0 0  0.5 0.5 0  1.0 0 0")
        .leaves("u1", "3")
        .is_clean();
}

#[test]
fn a_hull_shader_runs_each_of_its_phases() {
    let body = "hs_decls; dcl_input_control_point_count 1; dcl_output_control_point_count 1; dcl_uav_raw u1
        hs_control_point_phase; dcl_input vPrim; dcl_temps 1; mov r0.x, vPrim; atomic_umax u1, l(0), r0.x; ret
        hs_fork_phase; atomic_iadd u1, l(4), l(1); ret
        hs_join_phase; atomic_iadd u1, l(8), l(2)";
    shader("hs_5_0", "invocations = 3; u1 = [0, 0, 0]", body)
        .run()
        .leaves("u1", "2 3 6")
        .is_clean();
}

#[test]
fn instances_count_through_a_primitive_before_the_next() {
    let body = "dcl_input vPrim; dcl_input vGSInstanceID; dcl_gsinstances 2; mov r0.x, vPrim; mov r0.y, vGSInstanceID.x";
    shader("gs_5_0", "invocations = 3", body)
        .run()
        .gives("r0.xy", "0 0 0 1 1 0")
        .is_clean();
    let body = "hs_decls; dcl_output_control_point_count 3; hs_control_point_phase; dcl_input vPrim
        dcl_input vOutputControlPointID; dcl_temps 1; mov r0.x, vPrim; mov r0.y, vOutputControlPointID; ret
        hs_fork_phase; dcl_hs_fork_phase_instance_count 2; dcl_input vForkInstanceID; dcl_temps 1; mov r0.z, vForkInstanceID.x";
    shader("hs_5_0", "", body)
        .run()
        .gives("r0.xyz", "0 0 0  0 1 1  0 2 0  1 0 1")
        .is_clean();
}
