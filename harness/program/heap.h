#ifndef PROGRAM_HEAP_H
#define PROGRAM_HEAP_H

#include <lua.h>

/* Puts the first objects of the one Lua state on huge pages, where the kernel has them.
 * The registry then holds `backporch.adopt_heap`, for a forked child to call. */
void use_huge_pages(lua_State *lua);

#endif
