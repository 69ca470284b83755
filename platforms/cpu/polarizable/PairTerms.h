#pragma once

#include "PairRows.h"

// The real-space terms that need no induced dipoles. Each adds the derivatives of this thread's
// pairs to the sites, and returns their energy.

namespace OpenMMDreiding::CpuPolarizable {

double multipolePairs(int thread, const Sites& sites, const PairRows& rows,
                      const SlaterTable& penetration);
double repulsionPairs(int thread, const Sites& sites, const PairRows& rows,
                      const SlaterTable& overlap);
double dispersionPairs(int thread, const Sites& sites, const PairRows& rows,
                       const SlaterTable& screening);
double chargeTransferPairs(int thread, const Sites& sites, const PairRows& rows);

} // namespace OpenMMDreiding::CpuPolarizable
