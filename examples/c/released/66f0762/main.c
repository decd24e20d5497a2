// Prices two kinds of order and one of courier at a margin of 4, and survives a restart halfway.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pricing.h"

enum { QUEUES = 3, LINKS = 2, SLOTS = 100000 };

static const PricingQueue orders[] = {{.lowest = 0, .highest = 16}, {.lowest = 0, .highest = 16, .max_queue = 6}};
static const PricingQueue couriers[] = {{.lowest = 0, .highest = 16, .price_step = 0.25f}};
static const PricingLink links[LINKS] = {{0, 0}, {1, 0}};
static const PricingMarket market = {orders, 2, couriers, 1, links, LINKS, .seed = 7, .holding_cost = 0.05f};

static void *memory, *flash;
static size_t memory_bytes, flash_bytes;

static void must(PricingCode code) {
  if (code != PRICING_CODE_OK) {
    fprintf(stderr, "error: %s\n", pricing_message(code));
    exit(1);
  }
}

static Pricing *boot(const char *policy) {
  Pricing *pricing;
  memset(memory, 0xa5, memory_bytes);
  if (strcmp(policy, "adaptive") == 0) {
    must(pricing_create_adaptive(memory, memory_bytes, &market, 0, &pricing));
    must(pricing_aim_at_margin(pricing, 4));
  } else if (strcmp(policy, "probabilistic") == 0) {
    must(pricing_create_probabilistic(memory, memory_bytes, &market, 0, &pricing));
  } else {
    must(pricing_create_threshold(memory, memory_bytes, &market, 0, &pricing));
  }
  must(pricing_set_ids(pricing, (uint32_t[QUEUES]){101, 102, 201}, QUEUES));
  return pricing;
}

static void run(const char *policy) {
  Pricing *pricing = boot(policy);
  PricingQuote quotes[QUEUES];
  uint32_t dice = 1, hash = 0, arrivals[QUEUES], matched[LINKS];
  for (int slot = 0; slot < SLOTS; slot++) {
    if (slot == SLOTS / 2) {
      size_t saved;
      must(pricing_save(pricing, flash, flash_bytes, &saved));
      pricing = boot(policy);
      must(pricing_restore(pricing, flash, saved));
    }
    must(pricing_poll(pricing, quotes, QUEUES));
    for (int queue = 0; queue < QUEUES; queue++) {
      // A stand-in for the world: each party has a private value from 0 to 16.
      dice = dice * 1664525u + 1013904223u;
      float value = (float)(dice >> 16) / 4096, price = quotes[queue].price;
      arrivals[queue] = !quotes[queue].closed && (queue < 2 ? value > price : value < price);
      uint32_t bits;
      memcpy(&bits, &price, sizeof bits);
      hash = (hash ^ bits) * 16777619u + quotes[queue].closed;
    }
    must(pricing_step(pricing, arrivals, QUEUES, matched, LINKS, NULL));
    hash = (hash ^ (matched[0] + 2 * matched[1])) * 16777619u;
  }
  printf("%s: hash %08" PRIx32 "\n", policy, hash);
}

int main(void) {
  must(pricing_sizes(QUEUES, LINKS, &memory_bytes, &flash_bytes));
  memory = malloc(memory_bytes);
  flash = malloc(flash_bytes);
  if (!memory || !flash) return 1;
  run("adaptive");
  run("probabilistic");
  run("threshold");
  free(memory);
  free(flash);
}
