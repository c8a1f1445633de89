pierce_library(cutting)
target_link_libraries(pierce_cutting PUBLIC pierce::model pierce::projection
                      PRIVATE PkgConfig::PierceClp TBB::tbb)
# Double-double arithmetic relies on every product being rounded by itself.
file(GLOB double_double CONFIGURE_DEPENDS methods/barrier/double_double/*.cc)
set_source_files_properties(${double_double} PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
