pierce_library(bnb)
target_link_libraries(pierce_bnb PUBLIC pierce::cutting PRIVATE TBB::tbb ZLIB::ZLIB)
