#include "apps/commands/commands.h"

int main(int argc, char** argv) { return pierce::internal::run_program(argc, argv); }
