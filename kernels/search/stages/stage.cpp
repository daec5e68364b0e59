#include "stage.h"

#include "anneal.h"
#include "batch.h"
#include "bound.h"
#include "breed.h"
#include "cover.h"
#include "prove.h"
#include "windows.h"

namespace sg {

std::vector<NamedStage> all_stages() {
    std::vector<NamedStage> stages;
    stages.push_back({"bound", std::make_unique<BoundStage>()});
    stages.push_back({"windows", std::make_unique<WindowsStage>()});
    stages.push_back({"construct", std::make_unique<ConstructStage>()});
    stages.push_back({"recombine", std::make_unique<RecombineStage>()});
    stages.push_back({"mutate", std::make_unique<MutateStage>()});
    stages.push_back({"anneal", std::make_unique<AnnealStage>()});
    stages.push_back({"cover", std::make_unique<CoverStage>()});
    stages.push_back({"prove", std::make_unique<ProveStage>()});
    stages.push_back({"batch", std::make_unique<BatchStage>()});
    return stages;
}

}  // namespace sg
