// pierce._native, which the package's own modules wrap. Nothing in it is public.
#include "apps/commands/commands.h"
#include "apps/python/native/arrays.h"

PYBIND11_MODULE(_native, module) {
  using namespace pierce::python;
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const pierce::InputError& error) {
      // A file's name or content need not be UTF-8.
      const std::string_view text = error.what();
      const auto message = py::reinterpret_steal<py::object>(
          PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
      PyErr_SetObject(PyExc_ValueError, message.ptr());
    }
  });
  module.attr("version") = PIERCE_VERSION;
  bind_problem(module);
  bind_solvers(module);
  bind_projection(module);
  bind_applications(module);
  bind_pieces(module);
  module.def("run_program", [](const std::vector<std::string>& words) {
    std::vector<const char*> arguments;
    arguments.reserve(words.size());
    for (const std::string& word : words) arguments.push_back(word.c_str());
    return pierce::internal::run_program(static_cast<int>(arguments.size()), arguments.data());
  });
}
