pierce_library(bnb . checkpoint cuts forms heuristics presolve presolve/rules propagation structure)
target_link_libraries(pierce_bnb PUBLIC pierce::cutting PRIVATE TBB::tbb ZLIB::ZLIB)
