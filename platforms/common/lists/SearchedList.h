#pragma once

#include "lists/SiteOrder.h"

namespace OpenMMDreiding {

/**
 * A list of pairs on a SiteOrder, in rows of equal room. It takes any cutoff in any box: each
 * periodic image has its own entry. A search that outgrows the room flags that, and the evaluation
 * is repeated with more.
 */
class SearchedList {
public:
    SearchedList(SiteOrder& order, bool clusters) : order(order), clusters(clusters) {}
    SearchedList(const SearchedList&) = delete;
    virtual ~SearchedList() { order.release(this); }

    /** In nm. Without a box it may be infinite. */
    void setCutoff(double distance);
    double getCutoff() const { return cutoff; }

    /**
     * Call after the order's update. The host does not wait.
     *
     * @return whether it searched, so that arrays in the order of its sites or entries are outdated
     */
    bool update();

    SiteOrder& order;

protected:
    /** Fills the rows as far as `capacity`, and leaves their full lengths in `lengths`. */
    virtual void search() = 0;

    const Device& device = order.device;
    double cutoff = 0;
    int capacity = 0;
    DeviceArray lengths{device, DeviceArray::Int, "rowLengths"};

private:
    bool grow();

    const bool clusters;
    long long searchedGeneration = -1, timesFull = 0;
};

} // namespace OpenMMDreiding
