#include "stage.h"

#include "anneal.h"
#include "batch.h"
#include "bound.h"
#include "branch.h"
#include "breed.h"
#include "cover.h"
#include "cut.h"
#include "extend.h"
#include "few.h"
#include "table.h"
#include "windows.h"

namespace sg {

std::vector<NamedStage> all_stages(const MakeSolver& make_solver) {
    std::vector<NamedStage> stages;
    stages.push_back({"bound", std::make_unique<BoundStage>()});
    stages.push_back({"windows", std::make_unique<WindowsStage>()});
    stages.push_back({"construct", std::make_unique<ConstructStage>()});
    stages.push_back({"recombine", std::make_unique<RecombineStage>()});
    stages.push_back({"mutate", std::make_unique<MutateStage>()});
    stages.push_back({"anneal", std::make_unique<AnnealStage>()});
    stages.push_back({"cover", std::make_unique<CoverStage>()});
    stages.push_back({"branch", std::make_unique<BranchStage>()});
    stages.push_back({"few", std::make_unique<FewTerminalsStage>()});
    stages.push_back({"extend", std::make_unique<ExtendStage>()});
    stages.push_back({"table", std::make_unique<TableStage>()});
    stages.push_back({"cut", std::make_unique<CutStage>(make_solver)});
    stages.push_back({"batch", std::make_unique<BatchStage>()});
    return stages;
}

}  // namespace sg
