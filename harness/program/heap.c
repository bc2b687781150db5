/* Start-up makes megabytes of small Lua objects, and a page fault for every 4 KiB can cost more than making
 * them. So they come from a pool of huge pages, and only once that is full from LuaJIT's own heap. */
#include "heap.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20,
    USABLE_BY_EACH = 2 * HUGE_PAGE,
    POOL_SIZE = 4 * HUGE_PAGE,
    LARGEST_BLOCK = 256 << 10,
    LARGEST_SPARE = 512,
    ALIGNMENT = 8
};

static lua_Alloc usual_allocator;
static char *pool;
static size_t used, usable;
/* Freed blocks, by size; each holds the address of the next. Larger ones are few, and are not reused. */
static void *spares[LARGEST_SPARE / ALIGNMENT];

static size_t rounded_up(size_t size, size_t step)
{
    return (size + step - 1) / step * step;
}

static char *first_huge_page(char *room)
{
    return room + (rounded_up((uintptr_t)room, HUGE_PAGE) - (uintptr_t)room);
}

static void **spares_of(size_t size)
{
    return size <= LARGEST_SPARE ? &spares[(size - 1) / ALIGNMENT] : NULL;
}

static void *take(void *state, size_t size)
{
    void **spare = spares_of(size), *block = spare ? *spare : NULL;
    if (block) {
        memcpy(spare, block, sizeof *spare);
    } else if (size <= LARGEST_BLOCK && size <= usable - used) {
        block = pool + used;
        used += rounded_up(size, ALIGNMENT);
    } else {
        block = usual_allocator(state, NULL, 0, size);
    }
    return block;
}

static void give_back(void *block, size_t size)
{
    void **spare = spares_of(size);
    if (spare) {
        memcpy(block, spare, sizeof *spare);
        *spare = block;
    }
}

static void *allocate(void *state, void *old, size_t old_size, size_t size)
{
    bool pooled = (uintptr_t)old - (uintptr_t)pool < POOL_SIZE;
    if (old && !pooled)
        return usual_allocator(state, old, old_size, size);
    if (old && size > 0 && size <= old_size)
        return old;
    void *block = size > 0 ? take(state, size) : NULL;
    if (old && block)
        memcpy(block, old, old_size);
    if (old && (block || size == 0))
        give_back(old, old_size);
    return block;
}

/* A child's write to a huge page that it shares splits that into small ones, each with a fault. So a child
 * with a start-up of its own makes its objects on pages that its parent has not touched. */
static int adopt_pool(lua_State *lua)
{
    (void)lua;
    memset(spares, 0, sizeof spares);
    used = rounded_up(used, HUGE_PAGE);
    usable = used + USABLE_BY_EACH < POOL_SIZE ? used + USABLE_BY_EACH : POOL_SIZE;
    return 0;
}

void use_huge_pages(lua_State *lua)
{
    void *state;
    usual_allocator = lua_getallocf(lua, &state);
    /* LuaJIT cannot hold every address, and its own allocator knows which it can. */
    char *room = usual_allocator(state, NULL, 0, POOL_SIZE + HUGE_PAGE);
    if (!room || madvise(first_huge_page(room), POOL_SIZE, MADV_HUGEPAGE) != 0) {
        usual_allocator(state, room, POOL_SIZE + HUGE_PAGE, 0);
        return;
    }
    pool = first_huge_page(room);
    usable = USABLE_BY_EACH;
    lua_setallocf(lua, allocate, state);
    lua_pushcfunction(lua, adopt_pool);
    lua_setfield(lua, LUA_REGISTRYINDEX, "backporch.adopt_heap");
}
