#include "lists/SearchedList.h"
#include <algorithm>
#include <utility>

namespace OpenMMDreiding {

void SearchedList::setCutoff(double distance) {
    cutoff = distance;
    order.require(this, {cutoff, clusters});
}

bool SearchedList::update() {
    const bool someListWasFull =
        std::exchange(timesFull, order.monitor.timesFull) != order.monitor.timesFull;
    if (!(someListWasFull && grow()) && searchedGeneration == order.generation())
        return false;
    searchedGeneration = -1;
    search();
    searchedGeneration = order.generation();
    order.monitor.expectFlags();
    return true;
}

bool SearchedList::grow() {
    if (searchedGeneration < 0)
        return false;
    const std::vector<int> found = lengths.downloadInts();
    const int longest = found.empty() ? 0 : *std::max_element(found.begin(), found.end());
    if (longest <= capacity)
        return false;
    capacity = longest + longest / 6 + 4;
    return true;
}

} // namespace OpenMMDreiding
