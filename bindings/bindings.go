// Code generated via abigen V2 - DO NOT EDIT.
// This file is a generated binding and any manual changes will be lost.

package bindings

import (
	"bytes"
	"errors"
	"math/big"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/accounts/abi/bind/v2"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
)

// Reference imports to suppress errors if they are not otherwise used.
var (
	_ = bytes.Equal
	_ = errors.New
	_ = big.NewInt
	_ = common.Big1
	_ = types.BloomLookup
	_ = abi.ConvertType
)

// AuctionHouseAuction is an auto generated low-level Go binding around an user-defined struct.
type AuctionHouseAuction struct {
	Request    AuctionHouseRequest
	Renter     common.Address
	TermsId    *big.Int
	Finalized  bool
	BidsPlaced *big.Int
}

// AuctionHouseBid is an auto generated low-level Go binding around an user-defined struct.
type AuctionHouseBid struct {
	Host     common.Address
	Price    *big.Int
	Sequence *big.Int
}

// AuctionHouseRequest is an auto generated low-level Go binding around an user-defined struct.
type AuctionHouseRequest struct {
	Hosts           uint8
	Size            uint32
	Duration        uint32
	Deadline        *big.Int
	MaxStoragePrice *big.Int
	MinCompleted    uint32
	MaxFailures     uint32
	Deposit         *big.Int
	Bond            *big.Int
}

// Formation is an auto generated low-level Go binding around an user-defined struct.
type Formation struct {
	Terms        Terms
	Host         common.Address
	Size         uint32
	End          *big.Int
	StoragePrice *big.Int
	Deposit      *big.Int
	Expiry       *big.Int
}

// HostRegistryAnnouncement is an auto generated low-level Go binding around an user-defined struct.
type HostRegistryAnnouncement struct {
	PeerKey    [32]byte
	KeyProof   []byte
	Multiaddrs []string
}

// HostRegistryHostRecord is an auto generated low-level Go binding around an user-defined struct.
type HostRegistryHostRecord struct {
	Completed        uint32
	Invalidated      uint32
	NoShows          uint32
	Ratings          uint32
	RatingSum        uint32
	CompletedValue   *big.Int
	InvalidatedValue *big.Int
}

// Record is an auto generated low-level Go binding around an user-defined struct.
type Record struct {
	Host             common.Address
	TermsId          *big.Int
	End              *big.Int
	State            uint8
	Deposit          *big.Int
	Collateral       *big.Int
	StoragePrice     *big.Int
	Start            *big.Int
	Size             uint32
	Number           uint64
	Sectors          uint32
	Capacity         uint32
	RenewedTo        *big.Int
	Rating           uint8
	Root             [32]byte
	StoragePaid      *big.Int
	BandwidthPaid    *big.Int
	CollateralAtRisk *big.Int
	ChallengeFee     *big.Int
	DrawBlock        *big.Int
	Deadline         *big.Int
	Draws            uint32
	Redraws          uint8
	ByAuditor        bool
	CooldownEnd      *big.Int
}

// Revision is an auto generated low-level Go binding around an user-defined struct.
type Revision struct {
	ContractId       uint64
	Number           uint64
	Root             [32]byte
	Sectors          uint32
	Capacity         uint32
	StoragePaid      *big.Int
	BandwidthPaid    *big.Int
	CollateralAtRisk *big.Int
}

// SignedRevision is an auto generated low-level Go binding around an user-defined struct.
type SignedRevision struct {
	Revision        Revision
	RenterSignature []byte
	HostSignature   []byte
}

// Terms is an auto generated low-level Go binding around an user-defined struct.
type Terms struct {
	Renter         common.Address
	ProofFee       *big.Int
	Signer         common.Address
	ContractFee    *big.Int
	Auditor        common.Address
	ProofWindow    uint32
	UploadPrice    *big.Int
	DownloadPrice  *big.Int
	CollateralRate *big.Int
}

// Windows is an auto generated low-level Go binding around an user-defined struct.
type Windows struct {
	MinDuration       uint32
	MinProofWindow    uint32
	ActivationWindow  uint32
	FinalizeGrace     uint32
	ChallengeCooldown uint32
}

// AuctionHouseMetaData contains all meta data concerning the AuctionHouse contract.
var AuctionHouseMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"contractStorageContracts\",\"name\":\"contracts\",\"type\":\"address\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"AuctionNotOpen\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadDeadline\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadHostCount\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadWiring\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint80\",\"name\":\"price\",\"type\":\"uint80\"}],\"name\":\"BidNotLower\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"BiddingClosed\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"CollateralTooLarge\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"needed\",\"type\":\"uint256\"}],\"name\":\"DepositTooSmall\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"HostNotRegistered\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotAuctionRenter\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint80\",\"name\":\"highest\",\"type\":\"uint80\"}],\"name\":\"PriceTooHigh\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"RecordTooPoor\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"TooManyAccepted\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"needed\",\"type\":\"uint256\"}],\"name\":\"WrongPayment\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"winners\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"refund\",\"type\":\"uint256\"}],\"name\":\"AuctionFinalized\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"components\":[{\"internalType\":\"uint8\",\"name\":\"hosts\",\"type\":\"uint8\"},{\"internalType\":\"uint32\",\"name\":\"size\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"duration\",\"type\":\"uint32\"},{\"internalType\":\"uint40\",\"name\":\"deadline\",\"type\":\"uint40\"},{\"internalType\":\"uint80\",\"name\":\"maxStoragePrice\",\"type\":\"uint80\"},{\"internalType\":\"uint32\",\"name\":\"minCompleted\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"maxFailures\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"deposit\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bond\",\"type\":\"uint80\"}],\"indexed\":false,\"internalType\":\"structAuctionHouse.Request\",\"name\":\"request\",\"type\":\"tuple\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"proofFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"contractFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"auditor\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"proofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"uploadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"downloadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralRate\",\"type\":\"uint80\"}],\"indexed\":false,\"internalType\":\"structTerms\",\"name\":\"terms\",\"type\":\"tuple\"}],\"name\":\"AuctionOpened\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"BidEvicted\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint80\",\"name\":\"price\",\"type\":\"uint80\"}],\"name\":\"BidPlaced\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint64\",\"name\":\"contractId\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint80\",\"name\":\"price\",\"type\":\"uint80\"}],\"name\":\"BidWon\",\"type\":\"event\"},{\"inputs\":[],\"name\":\"CONTRACTS\",\"outputs\":[{\"internalType\":\"contractStorageContracts\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"MAX_BIDDING_TIME\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"MAX_HOSTS\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"REGISTRY\",\"outputs\":[{\"internalType\":\"contractHostRegistry\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"VERSION\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"auctionCount\",\"outputs\":[{\"internalType\":\"uint64\",\"name\":\"\",\"type\":\"uint64\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"internalType\":\"uint80\",\"name\":\"price\",\"type\":\"uint80\"}],\"name\":\"bid\",\"outputs\":[],\"stateMutability\":\"payable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"hosts\",\"type\":\"uint256\"}],\"name\":\"bookSize\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"pure\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"finalize\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"internalType\":\"address[]\",\"name\":\"accepted\",\"type\":\"address[]\"}],\"name\":\"finalizeAmong\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"getAuction\",\"outputs\":[{\"components\":[{\"components\":[{\"internalType\":\"uint8\",\"name\":\"hosts\",\"type\":\"uint8\"},{\"internalType\":\"uint32\",\"name\":\"size\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"duration\",\"type\":\"uint32\"},{\"internalType\":\"uint40\",\"name\":\"deadline\",\"type\":\"uint40\"},{\"internalType\":\"uint80\",\"name\":\"maxStoragePrice\",\"type\":\"uint80\"},{\"internalType\":\"uint32\",\"name\":\"minCompleted\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"maxFailures\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"deposit\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bond\",\"type\":\"uint80\"}],\"internalType\":\"structAuctionHouse.Request\",\"name\":\"request\",\"type\":\"tuple\"},{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint48\",\"name\":\"termsId\",\"type\":\"uint48\"},{\"internalType\":\"bool\",\"name\":\"finalized\",\"type\":\"bool\"},{\"internalType\":\"uint40\",\"name\":\"bidsPlaced\",\"type\":\"uint40\"}],\"internalType\":\"structAuctionHouse.Auction\",\"name\":\"auction\",\"type\":\"tuple\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"proofFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"contractFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"auditor\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"proofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"uploadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"downloadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralRate\",\"type\":\"uint80\"}],\"internalType\":\"structTerms\",\"name\":\"terms\",\"type\":\"tuple\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"price\",\"type\":\"uint80\"},{\"internalType\":\"uint40\",\"name\":\"sequence\",\"type\":\"uint40\"}],\"internalType\":\"structAuctionHouse.Bid[]\",\"name\":\"bids\",\"type\":\"tuple[]\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"internalType\":\"uint8\",\"name\":\"hosts\",\"type\":\"uint8\"},{\"internalType\":\"uint32\",\"name\":\"size\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"duration\",\"type\":\"uint32\"},{\"internalType\":\"uint40\",\"name\":\"deadline\",\"type\":\"uint40\"},{\"internalType\":\"uint80\",\"name\":\"maxStoragePrice\",\"type\":\"uint80\"},{\"internalType\":\"uint32\",\"name\":\"minCompleted\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"maxFailures\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"deposit\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bond\",\"type\":\"uint80\"}],\"internalType\":\"structAuctionHouse.Request\",\"name\":\"request\",\"type\":\"tuple\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"proofFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"contractFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"auditor\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"proofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"uploadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"downloadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralRate\",\"type\":\"uint80\"}],\"internalType\":\"structTerms\",\"name\":\"terms\",\"type\":\"tuple\"}],\"name\":\"open\",\"outputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"stateMutability\":\"payable\",\"type\":\"function\"}]",
	ID:  "8ec3c0fe49df9b75e6b007b1ae2d7a67f4",
	Bin: "0x60e080604052346102a0576020816122a4803803809161001f82856102ee565b8339810103126102a057516001600160a01b038116908181036102a0576080526040516306433b1b60e01b8152602081600481855afa9081156101c6575f916102ac575b5060a052604051631389f9b760e11b815260a081600481855afa9081156101c6575f916101f0575b506060015163ffffffff1660c052604051634226b1bf60e01b8152602081600481855afa9081156101c6575f916101d1575b506001600160a01b031630148015919061014f575b5061014057604051611f62908161034282396080518181816103f30152818161073901528181610e9c015281816111d1015281816112c4015281816113a401528181611645015281816117380152611dc1015260a051818181610d49015261186a015260c051816118060152f35b63e70b4a4160e01b5f5260045ffd5b60a051604051635fbd00d960e11b8152919250602090829060049082906001600160a01b03165afa9081156101c6575f91610197575b506001600160a01b031614155f6100d2565b6101b9915060203d6020116101bf575b6101b181836102ee565b810190610322565b5f610185565b503d6101a7565b6040513d5f823e3d90fd5b6101ea915060203d6020116101bf576101b181836102ee565b5f6100bd565b905060a0813d60a0116102a4575b8161020b60a093836102ee565b810103126102a05760405160a08101906001600160401b0382118183101761028c57610280608063ffffffff9460609460405261024781610311565b845261025560208201610311565b602085015261026660408201610311565b6040850152610276858201610311565b8585015201610311565b6080820152915061008b565b634e487b7160e01b5f52604160045260245ffd5b5f80fd5b3d91506101fe565b90506020813d6020116102e6575b816102c7602093836102ee565b810103126102a057516001600160a01b03811681036102a0575f610063565b3d91506102ba565b601f909101601f19168101906001600160401b0382119082101761028c57604052565b519063ffffffff821682036102a057565b908160209103126102a057516001600160a01b03811681036102a0579056fe6080806040526004361015610012575f80fd5b5f3560e01c90816306433b1b14611858575080632ad7157314611833578063359bc19e1461140f57806344c7477814610ecb578063760961ef14610e8757806377e7eba514610e6c578063b59f1e9114610b0a578063bc12e3d714610656578063d1a479f714610639578063db2a7d9f14610613578063e1f66a21146100bf5763ffa1ad74146100a0575f80fd5b346100bb575f3660031901126100bb57602060405160018152f35b5f80fd5b366003190161024081126100bb57610120136100bb57610120366101231901126100bb57610124356001600160a01b038116908181036100bb575033036106045760ff61010a611ad9565b161580156105f0575b6105e15761011f611ae9565b64ffffffffff429116118015906105bd575b6105ae57610224356001600160501b038116908181036100bb576001600160501b03916101799150610161611b29565b9063ffffffff80610170611b3c565b16921690611e8d565b1161059f57610184356001600160501b0381168082036100bb576101d291506101cc6101a3611afd565b6101ab611b29565b906001600160501b0363ffffffff806101c2611b3c565b1693169116611e8d565b906118af565b806001600160501b036101e3611b13565b161061058d576102166102116001600160501b036101ff611b13565b1660ff61020a611ad9565b1690611aa4565b611cce565b5f546001600160401b0381166001600160401b0381146105795760016001600160401b0391011680916001600160401b031916175f55805f52600160205260405f209060ff610263611ad9565b1660ff19835416178255610275611b29565b9180549068ffffffff000000000061028b611b3c565b60281b16916dffffffffff0000000000000000006102a7611ae9565b60481b1669ffffffffffffffffffff60701b6102c1611afd565b60701b169360a4359463ffffffff8616978887036100bb5760c4359363ffffffff8516958686036100bb5760c089901b63ffffffff60c01b166001600160e01b03929092166001600160c01b03610100600160c01b031990921660089490941b64ffffffff0016939093179094179390931617171760e082901b6001600160e01b03191617835560018301956001600160501b0361035d611b13565b1687549461010435986001600160501b038a1696878b036100bb576001600160a01b031990811690931760508b901b69ffffffffffffffffffff60501b161790556002018054909116331781556103b2611b29565b63ffffffff6103bf611b3c565b60405163f2f8e9df60e01b81529282906103db60048601611b4f565b1661012484015216610144820152602081610164815f7f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03165af190811561056e575f9161052d575b50815465ffffffffffff60a01b191660a09190911b65ffffffffffff60a01b161790556040519460ff600435908116908190036100bb57865260243563ffffffff81168091036100bb57602087015260443563ffffffff81168091036100bb57604087015260643564ffffffffff81168091036100bb5760608701526084356001600160501b0381168091036100bb5760808701525060a08501525060c083015260e435936001600160501b0385168095036100bb5760209460e0840152506101008201526104fd6101208201611b4f565b817fca9a95e966b28be2d3555584764875a34731eb5a479c556fdb535dc290cda4686102403393a3604051908152f35b90506020813d602011610566575b8161054860209383611966565b810103126100bb575165ffffffffffff811681036100bb578961042b565b3d915061053b565b6040513d5f823e3d90fd5b634e487b7160e01b5f52601160045260245ffd5b63ef36cff960e01b5f5260045260245ffd5b636ecafdbf60e01b5f5260045ffd5b63710e1ce560e01b5f5260045ffd5b506105c6611ae9565b62278d004201908142116105795764ffffffffff1611610131565b6347370ebb60e11b5f5260045ffd5b50604060ff6105fd611ad9565b1611610113565b63216042ef60e11b5f5260045ffd5b346100bb5760203660031901126100bb576020610631600435611ab7565b604051908152f35b346100bb575f3660031901126100bb57602060405162278d008152f35b346100bb5760203660031901126100bb576001600160401b03610677611899565b5f608060405161068681611914565b61068e611987565b815282602082015282604082015282606082015201526106ac611987565b5016805f52600160205260405f20906002604051926106ca84611914565b6106d3816119ca565b84520154906020830160018060a01b038316815265ffffffffffff8360a01c16936040810194808652606082019460ff8160d01c1615158652608083019060d81c815260405191630871c05360e41b835260048301526101208260248160018060a01b037f0000000000000000000000000000000000000000000000000000000000000000165afa91821561056e575f92610a2d575b50845f52600260205260405f20549561078187611a79565b9661078f6040519889611966565b80885261079e601f1991611a79565b015f5b818110610a045750505f5b875181101561084257600190875f5260026020526107cd8160405f206118bc565b5054828060a01b03811690895f52600360205260405f20848060a01b0383165f526020526001600160501b0364ffffffffff60405f205460081c1691604051936108168561194b565b845260a01c1660208301526040820152610830828b611a90565b5261083b818a611a90565b50016107ac565b50610100879364ffffffffff8a9796946001600160501b039465ffffffffffff6040519a8b9a88888d6102e081019c519060ff825116815263ffffffff602083015116602082015263ffffffff604083015116604082015289606083015116606082015283608083015116608082015263ffffffff60a08301511660a082015263ffffffff60c08301511660c082015260e0848184015116910152015116888d015260018060a01b039051166101208c015251166101408a0152511515610160890152511661018087015260018060a01b038151166101a0870152826020820151166101c087015260018060a01b036040820151166101e08701528260608201511661020087015260018060a01b0360808201511661022087015263ffffffff60a0820151166102408701528260c0820151166102608701528260e0820151166102808701520151166102a08401526102e06102c08401528151809152602061030084019201905f5b8181106109b9575050500390f35b825180516001600160a01b031685526020818101516001600160501b03168187015260409182015164ffffffffff1691860191909152869550606090940193909201916001016109ab565b602090604051610a138161194b565b5f81525f838201525f604082015282828c010152016107a1565b909150610120813d8211610b02575b81610a4a6101209383611966565b810103126100bb5760405190610a5f8261192f565b610a6881611a51565b8252610a7660208201611a65565b6020830152610a8760408201611a51565b6040830152610a9860608201611a65565b6060830152610aa960808201611a51565b608083015260a081015163ffffffff811681036100bb57610af5916101009160a0850152610ad960c08201611a65565b60c0850152610aea60e08201611a65565b60e085015201611a65565b6101008201529087610769565b3d9150610a3c565b60403660031901126100bb57610b1e611899565b6024356001600160501b038116918282036100bb57610b3c81611c39565b9081549164ffffffffff8360481c164211610e50576001600160501b038360701c16808611610e3e57506001600160401b03821693845f52600260205260405f2092855f52600360205260405f2060018060a01b0333165f5260205260405f209464ffffffffff865460081c1615155f14610d155750505034610d025760ff8354166001600160501b03610bd082856118bc565b505460a01c16861015610cd857505b60405191610bec836118e5565b338352610c05602084019187835260ff865416906118bc565b919091610cc5579251815493516001600160f01b03199094166001600160a01b03919091161760a09390931b69ffffffffffffffffffff60a01b169290921790915560020180549060d882901c64ffffffffff8114610579576001019164ffffffffff60d81b8360d81b169060018060d81b031617905565ffffffffff0082549160081b169065ffffffffff0019161790556040519182527fb7203fc8251d0164c55e553257c603a6f24c86a37f8422a11f53c77572f95c7d60203393a3005b634e487b7160e01b5f525f60045260245ffd5b610cea6001600160501b0391846118bc565b505460a01c1663050930ff60e01b5f5260045260245ffd5b63b23bee0560e01b5f525f60045260245ffd5b610d2e6001600160501b03600186015460501c16611cce565b604051635861680360e01b81523360048201526060816024817f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03165afa90811561056e575f5f915f93610df2575b5015610ddf5763ffffffff8360c01c1611918215610dd2575b5050610dbf5760ff9183610db092611cea565b1660ff19845416178355610bdf565b636b8a8ed160e11b5f523360045260245ffd5b60e01c1090508880610d9d565b631412f2f560e11b5f523360045260245ffd5b925050506060813d606011610e36575b81610e0f60609383611966565b810103126100bb57805180151581036100bb5760406020830151920151909190918b610d84565b3d9150610e02565b6347ea6f7b60e01b5f5260045260245ffd5b6001600160401b03826332e44c7760e01b5f521660045260245ffd5b346100bb575f3660031901126100bb57602060405160408152f35b346100bb575f3660031901126100bb576040517f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03168152602090f35b346100bb5760403660031901126100bb57610ee4611899565b602435906001600160401b0382116100bb57366023830112156100bb578160040135906001600160401b0382116100bb573660248360051b850101116100bb57610f2d81611c39565b6002810180549193916001600160a01b0316330361060457610f5260ff855416611ab7565b82116114005790925f926001600160401b0381169291845b86811015610fd7575f858152600360205260409020600582901b8901602401356001600160a01b03811681036100bb5760018060a01b03165f5260205260405f205464ffffffffff8160081c16610fc5575b50600101610f6a565b95600160ff819398161b179590610fbc565b50825460ff60d01b1916600160d01b17835584908490610ff6906119ca565b815f52600260205260405f20549361100d85611a79565b9461101b6040519687611966565b80865261102a601f1991611a79565b013660208701375f935b85518510156110c5576110478583611ee8565b96855b801515806110a7575b15611087575f1981018181116105795761106d9089611a90565b51611078828a611a90565b528015610579575f190161104a565b9761109a60019396949792959989611a90565b5201939092959195611034565b505f198101818111610579576110be8a918a611a90565b5111611053565b959350505f5f905b855182101561133d5760ff6110e28388611a90565b511690845f5260026020526111036110fd8360405f206118bc565b50611c93565b918860ff8651168310918261132d575b50501561129f575f198114610579576001019160e0840161114d6001600160501b038251166001600160501b0361010088015116906118af565b875484516020888101516040808b01518984018051985192516368b094c360e01b8152600481018f905260a09790971c65ffffffffffff1660248801526001600160a01b03958616604488015263ffffffff9384166064880152921660848601526001600160501b0396871660a486015290951660c48401529192839160e49183917f0000000000000000000000000000000000000000000000000000000000000000165af1801561056e5787915f9161125a575b5060407f7947f4eb1f5a9c3989978524c48d547f8c7224711f5ffa4da150abde5c385387916001600160501b03600197888060a01b039051169551166001600160401b038351921682526020820152a35b01906110cd565b9150506020813d8211611297575b8161127560209383611966565b810103126100bb57516001600160401b03811681036100bb5786906040611202565b3d9150611268565b610100840151915190926001600160501b0390921691906001600160a01b03908116907f000000000000000000000000000000000000000000000000000000000000000016803b156100bb5760245f92604051958693849263f340fa0160e01b845260048401525af191821561056e5760019261131d575b50611253565b5f61132791611966565b88611317565b1c6001908116149050888a611113565b84847fb041a1e387c2cde708bd2ee05029b7c7b68d76b220cd6d43122944c406c01a9b6040611388876001600160501b0360e061137e8960ff855116611cc1565b9201511690611aa4565b948151908152856020820152a2546001600160a01b03908116907f000000000000000000000000000000000000000000000000000000000000000016803b156100bb5760245f92604051948593849263f340fa0160e01b845260048401525af1801561056e576113f457005b5f6113fe91611966565b005b638fe35ea760e01b5f5260045ffd5b346100bb5760203660031901126100bb57611428611899565b61143181611c39565b600281019060018060a01b03825416331415806117f4575b61060457815460ff60d01b1916600160d01b178255611467906119ca565b916001600160401b03811691825f52600260205260405f20549261148a84611a79565b936114986040519586611966565b8085526114a7601f1991611a79565b013660208601375f925b8451841015611540576114c48482611ee8565b95845b80151580611522575b15611504575f198101818111610579576114ea9088611a90565b516114f58289611a90565b528015610579575f19016114c7565b96611516600193969295949888611a90565b520192949091946114b1565b505f19810181811161057957611539899189611a90565b51116114d0565b509091505f935f945b84518610156117b35760ff61155e8787611a90565b511690835f5260026020526115796110fd8360405f206118bc565b9160ff845116821090816117a1575b5015611713575f198114610579576001019560e083016115c16001600160501b038251166001600160501b0361010087015116906118af565b865484516020878101516040808a01518984018051985192516368b094c360e01b8152600481018e905260a09790971c65ffffffffffff1660248801526001600160a01b03958616604488015263ffffffff9384166064880152921660848601526001600160501b0396871660a486015290951660c48401529192839160e49183917f0000000000000000000000000000000000000000000000000000000000000000165af1801561056e5786915f916116ce575b5060407f7947f4eb1f5a9c3989978524c48d547f8c7224711f5ffa4da150abde5c385387916001600160501b03600197888060a01b039051169551166001600160401b038351921682526020820152a35b0194611549565b9150506020813d821161170b575b816116e960209383611966565b810103126100bb57516001600160401b03811681036100bb5785906040611676565b3d91506116dc565b610100830151915190966001600160501b0390921691906001600160a01b03908116907f000000000000000000000000000000000000000000000000000000000000000016803b156100bb5760245f92604051958693849263f340fa0160e01b845260048401525af191821561056e57600192611791575b506116c7565b5f61179b91611966565b8761178b565b5f19901c600190811614905088611588565b935060406113887fb041a1e387c2cde708bd2ee05029b7c7b68d76b220cd6d43122944c406c01a9b926001600160501b0360e061137e8960ff855116611cc1565b5061182b64ffffffffff825460481c167f0000000000000000000000000000000000000000000000000000000000000000906118af565b421115611449565b346100bb575f3660031901126100bb5760206001600160401b035f5416604051908152f35b346100bb575f3660031901126100bb577f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03168152602090f35b600435906001600160401b03821682036100bb57565b9190820180921161057957565b80548210156118d1575f5260205f2001905f90565b634e487b7160e01b5f52603260045260245ffd5b604081019081106001600160401b0382111761190057604052565b634e487b7160e01b5f52604160045260245ffd5b60a081019081106001600160401b0382111761190057604052565b61012081019081106001600160401b0382111761190057604052565b606081019081106001600160401b0382111761190057604052565b90601f801991011681019081106001600160401b0382111761190057604052565b604051906119948261192f565b5f610100838281528260208201528260408201528260608201528260808201528260a08201528260c08201528260e08201520152565b906040516119d78161192f565b6101006001600160501b0360018395805460ff8116865263ffffffff8160081c16602087015263ffffffff8160281c16604087015264ffffffffff8160481c166060870152838160701c16608087015263ffffffff8160c01c1660a087015260e01c60c0860152015481811660e085015260501c16910152565b51906001600160a01b03821682036100bb57565b51906001600160501b03821682036100bb57565b6001600160401b0381116119005760051b60200190565b80518210156118d15760209160051b010190565b8181029291811591840414171561057957565b600181901b906001600160ff1b03811603610579578060101181601018021890565b60043560ff811681036100bb5790565b60643564ffffffffff811681036100bb5790565b6084356001600160501b03811681036100bb5790565b60e4356001600160501b03811681036100bb5790565b60243563ffffffff811681036100bb5790565b60443563ffffffff811681036100bb5790565b610124356001600160a01b038116908190036100bb578152610144356001600160501b0381168091036100bb576020820152610164356001600160a01b038116908190036100bb576040820152610184356001600160501b0381168091036100bb5760608201526101a4356001600160a01b038116908190036100bb5760808201526101c43563ffffffff81168091036100bb5760a08201526101e4356001600160501b0381168091036100bb5760c0820152610204356001600160501b0381168091036100bb5760e082015261022435906001600160501b0382168092036100bb576101000152565b6001600160401b03165f8181526001602052604090206002810154909291906001600160a01b03811615908115611c85575b50611c735750565b630bde8bb960e41b5f5260045260245ffd5b60ff915060d01c165f611c6b565b90604051611ca0816118e5565b91546001600160a01b038116835260a01c6001600160501b03166020830152565b9190820391821161057957565b803403611cd85750565b63b23bee0560e01b5f5260045260245ffd5b9291906001600160401b03841691825f52600260205260405f20948554611d1460ff855416611ab7565b8110611e5657505f905f908754905b818310611e3457505050611d466110fd60ff6001600160501b03931680986118bc565b9181602084015116918291161015611e2257505f83815260036020908152604080832084516001600160a01b039081168552925280832083905592519251949216929183917fa6cfb4e4ff31e8a6791b0fe008c1a944419f3a4f551496439d0abe7ff68f4c869080a36001015460501c6001600160501b03167f00000000000000000000000000000000000000000000000000000000000000006001600160a01b0316803b156100bb578380926024925f9563f340fa0160e01b845260048401525af1801561056e57611e165750565b5f611e2091611966565b565b63050930ff60e01b5f5260045260245ffd5b909192600190611e448584611ee8565b90818082119118021893019190611d23565b949593505050506801000000000000000082101561190057611e7f8260018101928381556118bc565b505081116105795760ff1690565b90611e9791611aa4565b908160161b9180830462400000149015171561057957611eb691611aa4565b6723f8a24459d00000810190818111610579576723f8a24459cfffff01908111610579576723f8a24459d00000900490565b6001600160401b0316805f526002602052611f096110fd8360405f206118bc565b6020818101515f93845260038252604080852093516001600160a01b031685529290915291205465ffffffffff001660309190911b6fffffffffffffffffffff0000000000001617179056fea164736f6c6343000825000a",
}

// AuctionHouse is an auto generated Go binding around an Ethereum contract.
type AuctionHouse struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *AuctionHouse) GetABI() abi.ABI {
	return c.abi
}

// NewAuctionHouse creates a new instance of AuctionHouse.
func NewAuctionHouse() *AuctionHouse {
	parsed, err := AuctionHouseMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &AuctionHouse{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *AuctionHouse) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(address contracts) returns()
func (auctionHouse *AuctionHouse) PackConstructor(contracts common.Address) []byte {
	enc, err := auctionHouse.abi.Pack("", contracts)
	if err != nil {
		panic(err)
	}
	return enc
}

// PackCONTRACTS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x760961ef.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function CONTRACTS() view returns(address)
func (auctionHouse *AuctionHouse) PackCONTRACTS() []byte {
	enc, err := auctionHouse.abi.Pack("CONTRACTS")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackCONTRACTS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x760961ef.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function CONTRACTS() view returns(address)
func (auctionHouse *AuctionHouse) TryPackCONTRACTS() ([]byte, error) {
	return auctionHouse.abi.Pack("CONTRACTS")
}

// UnpackCONTRACTS is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x760961ef.
//
// Solidity: function CONTRACTS() view returns(address)
func (auctionHouse *AuctionHouse) UnpackCONTRACTS(data []byte) (common.Address, error) {
	out, err := auctionHouse.abi.Unpack("CONTRACTS", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackMAXBIDDINGTIME is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xd1a479f7.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function MAX_BIDDING_TIME() view returns(uint256)
func (auctionHouse *AuctionHouse) PackMAXBIDDINGTIME() []byte {
	enc, err := auctionHouse.abi.Pack("MAX_BIDDING_TIME")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackMAXBIDDINGTIME is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xd1a479f7.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function MAX_BIDDING_TIME() view returns(uint256)
func (auctionHouse *AuctionHouse) TryPackMAXBIDDINGTIME() ([]byte, error) {
	return auctionHouse.abi.Pack("MAX_BIDDING_TIME")
}

// UnpackMAXBIDDINGTIME is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xd1a479f7.
//
// Solidity: function MAX_BIDDING_TIME() view returns(uint256)
func (auctionHouse *AuctionHouse) UnpackMAXBIDDINGTIME(data []byte) (*big.Int, error) {
	out, err := auctionHouse.abi.Unpack("MAX_BIDDING_TIME", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackMAXHOSTS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x77e7eba5.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function MAX_HOSTS() view returns(uint256)
func (auctionHouse *AuctionHouse) PackMAXHOSTS() []byte {
	enc, err := auctionHouse.abi.Pack("MAX_HOSTS")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackMAXHOSTS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x77e7eba5.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function MAX_HOSTS() view returns(uint256)
func (auctionHouse *AuctionHouse) TryPackMAXHOSTS() ([]byte, error) {
	return auctionHouse.abi.Pack("MAX_HOSTS")
}

// UnpackMAXHOSTS is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x77e7eba5.
//
// Solidity: function MAX_HOSTS() view returns(uint256)
func (auctionHouse *AuctionHouse) UnpackMAXHOSTS(data []byte) (*big.Int, error) {
	out, err := auctionHouse.abi.Unpack("MAX_HOSTS", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackREGISTRY is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x06433b1b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function REGISTRY() view returns(address)
func (auctionHouse *AuctionHouse) PackREGISTRY() []byte {
	enc, err := auctionHouse.abi.Pack("REGISTRY")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackREGISTRY is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x06433b1b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function REGISTRY() view returns(address)
func (auctionHouse *AuctionHouse) TryPackREGISTRY() ([]byte, error) {
	return auctionHouse.abi.Pack("REGISTRY")
}

// UnpackREGISTRY is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x06433b1b.
//
// Solidity: function REGISTRY() view returns(address)
func (auctionHouse *AuctionHouse) UnpackREGISTRY(data []byte) (common.Address, error) {
	out, err := auctionHouse.abi.Unpack("REGISTRY", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackVERSION is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xffa1ad74.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function VERSION() view returns(uint256)
func (auctionHouse *AuctionHouse) PackVERSION() []byte {
	enc, err := auctionHouse.abi.Pack("VERSION")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackVERSION is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xffa1ad74.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function VERSION() view returns(uint256)
func (auctionHouse *AuctionHouse) TryPackVERSION() ([]byte, error) {
	return auctionHouse.abi.Pack("VERSION")
}

// UnpackVERSION is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xffa1ad74.
//
// Solidity: function VERSION() view returns(uint256)
func (auctionHouse *AuctionHouse) UnpackVERSION(data []byte) (*big.Int, error) {
	out, err := auctionHouse.abi.Unpack("VERSION", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackAuctionCount is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2ad71573.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function auctionCount() view returns(uint64)
func (auctionHouse *AuctionHouse) PackAuctionCount() []byte {
	enc, err := auctionHouse.abi.Pack("auctionCount")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAuctionCount is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2ad71573.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function auctionCount() view returns(uint64)
func (auctionHouse *AuctionHouse) TryPackAuctionCount() ([]byte, error) {
	return auctionHouse.abi.Pack("auctionCount")
}

// UnpackAuctionCount is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x2ad71573.
//
// Solidity: function auctionCount() view returns(uint64)
func (auctionHouse *AuctionHouse) UnpackAuctionCount(data []byte) (uint64, error) {
	out, err := auctionHouse.abi.Unpack("auctionCount", data)
	if err != nil {
		return *new(uint64), err
	}
	out0 := *abi.ConvertType(out[0], new(uint64)).(*uint64)
	return out0, nil
}

// PackBid is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb59f1e91.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function bid(uint64 id, uint80 price) payable returns()
func (auctionHouse *AuctionHouse) PackBid(id uint64, price *big.Int) []byte {
	enc, err := auctionHouse.abi.Pack("bid", id, price)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackBid is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb59f1e91.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function bid(uint64 id, uint80 price) payable returns()
func (auctionHouse *AuctionHouse) TryPackBid(id uint64, price *big.Int) ([]byte, error) {
	return auctionHouse.abi.Pack("bid", id, price)
}

// PackBookSize is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xdb2a7d9f.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function bookSize(uint256 hosts) pure returns(uint256)
func (auctionHouse *AuctionHouse) PackBookSize(hosts *big.Int) []byte {
	enc, err := auctionHouse.abi.Pack("bookSize", hosts)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackBookSize is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xdb2a7d9f.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function bookSize(uint256 hosts) pure returns(uint256)
func (auctionHouse *AuctionHouse) TryPackBookSize(hosts *big.Int) ([]byte, error) {
	return auctionHouse.abi.Pack("bookSize", hosts)
}

// UnpackBookSize is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xdb2a7d9f.
//
// Solidity: function bookSize(uint256 hosts) pure returns(uint256)
func (auctionHouse *AuctionHouse) UnpackBookSize(data []byte) (*big.Int, error) {
	out, err := auctionHouse.abi.Unpack("bookSize", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackFinalize is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x359bc19e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function finalize(uint64 id) returns()
func (auctionHouse *AuctionHouse) PackFinalize(id uint64) []byte {
	enc, err := auctionHouse.abi.Pack("finalize", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackFinalize is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x359bc19e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function finalize(uint64 id) returns()
func (auctionHouse *AuctionHouse) TryPackFinalize(id uint64) ([]byte, error) {
	return auctionHouse.abi.Pack("finalize", id)
}

// PackFinalizeAmong is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x44c74778.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function finalizeAmong(uint64 id, address[] accepted) returns()
func (auctionHouse *AuctionHouse) PackFinalizeAmong(id uint64, accepted []common.Address) []byte {
	enc, err := auctionHouse.abi.Pack("finalizeAmong", id, accepted)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackFinalizeAmong is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x44c74778.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function finalizeAmong(uint64 id, address[] accepted) returns()
func (auctionHouse *AuctionHouse) TryPackFinalizeAmong(id uint64, accepted []common.Address) ([]byte, error) {
	return auctionHouse.abi.Pack("finalizeAmong", id, accepted)
}

// PackGetAuction is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbc12e3d7.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function getAuction(uint64 id) view returns(((uint8,uint32,uint32,uint40,uint80,uint32,uint32,uint80,uint80),address,uint48,bool,uint40) auction, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms, (address,uint80,uint40)[] bids)
func (auctionHouse *AuctionHouse) PackGetAuction(id uint64) []byte {
	enc, err := auctionHouse.abi.Pack("getAuction", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackGetAuction is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbc12e3d7.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function getAuction(uint64 id) view returns(((uint8,uint32,uint32,uint40,uint80,uint32,uint32,uint80,uint80),address,uint48,bool,uint40) auction, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms, (address,uint80,uint40)[] bids)
func (auctionHouse *AuctionHouse) TryPackGetAuction(id uint64) ([]byte, error) {
	return auctionHouse.abi.Pack("getAuction", id)
}

// GetAuctionOutput serves as a container for the return parameters of contract
// method GetAuction.
type GetAuctionOutput struct {
	Auction AuctionHouseAuction
	Terms   Terms
	Bids    []AuctionHouseBid
}

// UnpackGetAuction is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xbc12e3d7.
//
// Solidity: function getAuction(uint64 id) view returns(((uint8,uint32,uint32,uint40,uint80,uint32,uint32,uint80,uint80),address,uint48,bool,uint40) auction, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms, (address,uint80,uint40)[] bids)
func (auctionHouse *AuctionHouse) UnpackGetAuction(data []byte) (GetAuctionOutput, error) {
	out, err := auctionHouse.abi.Unpack("getAuction", data)
	outstruct := new(GetAuctionOutput)
	if err != nil {
		return *outstruct, err
	}
	outstruct.Auction = *abi.ConvertType(out[0], new(AuctionHouseAuction)).(*AuctionHouseAuction)
	outstruct.Terms = *abi.ConvertType(out[1], new(Terms)).(*Terms)
	outstruct.Bids = *abi.ConvertType(out[2], new([]AuctionHouseBid)).(*[]AuctionHouseBid)
	return *outstruct, nil
}

// PackOpen is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe1f66a21.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function open((uint8,uint32,uint32,uint40,uint80,uint32,uint32,uint80,uint80) request, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms) payable returns(uint64 id)
func (auctionHouse *AuctionHouse) PackOpen(request AuctionHouseRequest, terms Terms) []byte {
	enc, err := auctionHouse.abi.Pack("open", request, terms)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackOpen is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe1f66a21.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function open((uint8,uint32,uint32,uint40,uint80,uint32,uint32,uint80,uint80) request, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms) payable returns(uint64 id)
func (auctionHouse *AuctionHouse) TryPackOpen(request AuctionHouseRequest, terms Terms) ([]byte, error) {
	return auctionHouse.abi.Pack("open", request, terms)
}

// UnpackOpen is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xe1f66a21.
//
// Solidity: function open((uint8,uint32,uint32,uint40,uint80,uint32,uint32,uint80,uint80) request, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms) payable returns(uint64 id)
func (auctionHouse *AuctionHouse) UnpackOpen(data []byte) (uint64, error) {
	out, err := auctionHouse.abi.Unpack("open", data)
	if err != nil {
		return *new(uint64), err
	}
	out0 := *abi.ConvertType(out[0], new(uint64)).(*uint64)
	return out0, nil
}

// AuctionHouseAuctionFinalized represents a AuctionFinalized event raised by the AuctionHouse contract.
type AuctionHouseAuctionFinalized struct {
	Id      uint64
	Winners *big.Int
	Refund  *big.Int
	Raw     *types.Log // Blockchain specific contextual infos
}

const AuctionHouseAuctionFinalizedEventName = "AuctionFinalized"

// ContractEventName returns the user-defined event name.
func (AuctionHouseAuctionFinalized) ContractEventName() string {
	return AuctionHouseAuctionFinalizedEventName
}

// UnpackAuctionFinalizedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event AuctionFinalized(uint64 indexed id, uint256 winners, uint256 refund)
func (auctionHouse *AuctionHouse) UnpackAuctionFinalizedEvent(log *types.Log) (*AuctionHouseAuctionFinalized, error) {
	event := "AuctionFinalized"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != auctionHouse.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(AuctionHouseAuctionFinalized)
	if len(log.Data) > 0 {
		if err := auctionHouse.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range auctionHouse.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// AuctionHouseAuctionOpened represents a AuctionOpened event raised by the AuctionHouse contract.
type AuctionHouseAuctionOpened struct {
	Id      uint64
	Renter  common.Address
	Request AuctionHouseRequest
	Terms   Terms
	Raw     *types.Log // Blockchain specific contextual infos
}

const AuctionHouseAuctionOpenedEventName = "AuctionOpened"

// ContractEventName returns the user-defined event name.
func (AuctionHouseAuctionOpened) ContractEventName() string {
	return AuctionHouseAuctionOpenedEventName
}

// UnpackAuctionOpenedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event AuctionOpened(uint64 indexed id, address indexed renter, (uint8,uint32,uint32,uint40,uint80,uint32,uint32,uint80,uint80) request, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms)
func (auctionHouse *AuctionHouse) UnpackAuctionOpenedEvent(log *types.Log) (*AuctionHouseAuctionOpened, error) {
	event := "AuctionOpened"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != auctionHouse.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(AuctionHouseAuctionOpened)
	if len(log.Data) > 0 {
		if err := auctionHouse.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range auctionHouse.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// AuctionHouseBidEvicted represents a BidEvicted event raised by the AuctionHouse contract.
type AuctionHouseBidEvicted struct {
	Id   uint64
	Host common.Address
	Raw  *types.Log // Blockchain specific contextual infos
}

const AuctionHouseBidEvictedEventName = "BidEvicted"

// ContractEventName returns the user-defined event name.
func (AuctionHouseBidEvicted) ContractEventName() string {
	return AuctionHouseBidEvictedEventName
}

// UnpackBidEvictedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event BidEvicted(uint64 indexed id, address indexed host)
func (auctionHouse *AuctionHouse) UnpackBidEvictedEvent(log *types.Log) (*AuctionHouseBidEvicted, error) {
	event := "BidEvicted"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != auctionHouse.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(AuctionHouseBidEvicted)
	if len(log.Data) > 0 {
		if err := auctionHouse.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range auctionHouse.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// AuctionHouseBidPlaced represents a BidPlaced event raised by the AuctionHouse contract.
type AuctionHouseBidPlaced struct {
	Id    uint64
	Host  common.Address
	Price *big.Int
	Raw   *types.Log // Blockchain specific contextual infos
}

const AuctionHouseBidPlacedEventName = "BidPlaced"

// ContractEventName returns the user-defined event name.
func (AuctionHouseBidPlaced) ContractEventName() string {
	return AuctionHouseBidPlacedEventName
}

// UnpackBidPlacedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event BidPlaced(uint64 indexed id, address indexed host, uint80 price)
func (auctionHouse *AuctionHouse) UnpackBidPlacedEvent(log *types.Log) (*AuctionHouseBidPlaced, error) {
	event := "BidPlaced"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != auctionHouse.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(AuctionHouseBidPlaced)
	if len(log.Data) > 0 {
		if err := auctionHouse.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range auctionHouse.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// AuctionHouseBidWon represents a BidWon event raised by the AuctionHouse contract.
type AuctionHouseBidWon struct {
	Id         uint64
	Host       common.Address
	ContractId uint64
	Price      *big.Int
	Raw        *types.Log // Blockchain specific contextual infos
}

const AuctionHouseBidWonEventName = "BidWon"

// ContractEventName returns the user-defined event name.
func (AuctionHouseBidWon) ContractEventName() string {
	return AuctionHouseBidWonEventName
}

// UnpackBidWonEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event BidWon(uint64 indexed id, address indexed host, uint64 contractId, uint80 price)
func (auctionHouse *AuctionHouse) UnpackBidWonEvent(log *types.Log) (*AuctionHouseBidWon, error) {
	event := "BidWon"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != auctionHouse.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(AuctionHouseBidWon)
	if len(log.Data) > 0 {
		if err := auctionHouse.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range auctionHouse.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// UnpackError attempts to decode the provided error data using user-defined
// error definitions.
func (auctionHouse *AuctionHouse) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["AuctionNotOpen"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackAuctionNotOpenError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["BadDeadline"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackBadDeadlineError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["BadHostCount"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackBadHostCountError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["BadWiring"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackBadWiringError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["BidNotLower"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackBidNotLowerError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["BiddingClosed"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackBiddingClosedError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["CollateralTooLarge"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackCollateralTooLargeError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["DepositTooSmall"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackDepositTooSmallError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["HostNotRegistered"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackHostNotRegisteredError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["NotAuctionRenter"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackNotAuctionRenterError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["PriceTooHigh"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackPriceTooHighError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["RecordTooPoor"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackRecordTooPoorError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["TooManyAccepted"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackTooManyAcceptedError(raw[4:])
	}
	if bytes.Equal(raw[:4], auctionHouse.abi.Errors["WrongPayment"].ID.Bytes()[:4]) {
		return auctionHouse.UnpackWrongPaymentError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// AuctionHouseAuctionNotOpen represents a AuctionNotOpen error raised by the AuctionHouse contract.
type AuctionHouseAuctionNotOpen struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error AuctionNotOpen(uint64 id)
func AuctionHouseAuctionNotOpenErrorID() common.Hash {
	return common.HexToHash("0xbde8bb90bfe79c5b9d78071042402cb6373bf1f832e74371c58641eb0e8641c0")
}

// UnpackAuctionNotOpenError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error AuctionNotOpen(uint64 id)
func (auctionHouse *AuctionHouse) UnpackAuctionNotOpenError(raw []byte) (*AuctionHouseAuctionNotOpen, error) {
	out := new(AuctionHouseAuctionNotOpen)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "AuctionNotOpen", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseBadDeadline represents a BadDeadline error raised by the AuctionHouse contract.
type AuctionHouseBadDeadline struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadDeadline()
func AuctionHouseBadDeadlineErrorID() common.Hash {
	return common.HexToHash("0x710e1ce5f2a5d2a5a6adb76135ccd44867643cf1f95c338947bc45066d1c02d9")
}

// UnpackBadDeadlineError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadDeadline()
func (auctionHouse *AuctionHouse) UnpackBadDeadlineError(raw []byte) (*AuctionHouseBadDeadline, error) {
	out := new(AuctionHouseBadDeadline)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "BadDeadline", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseBadHostCount represents a BadHostCount error raised by the AuctionHouse contract.
type AuctionHouseBadHostCount struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadHostCount()
func AuctionHouseBadHostCountErrorID() common.Hash {
	return common.HexToHash("0x8e6e1d76c62e1913a937c28e800196b2761b6784c22b5559af7e925364099a4e")
}

// UnpackBadHostCountError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadHostCount()
func (auctionHouse *AuctionHouse) UnpackBadHostCountError(raw []byte) (*AuctionHouseBadHostCount, error) {
	out := new(AuctionHouseBadHostCount)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "BadHostCount", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseBadWiring represents a BadWiring error raised by the AuctionHouse contract.
type AuctionHouseBadWiring struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadWiring()
func AuctionHouseBadWiringErrorID() common.Hash {
	return common.HexToHash("0xe70b4a41092f778993cac65d40427927dfb7fc0ebcf82aefcd8f4fff394dee7f")
}

// UnpackBadWiringError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadWiring()
func (auctionHouse *AuctionHouse) UnpackBadWiringError(raw []byte) (*AuctionHouseBadWiring, error) {
	out := new(AuctionHouseBadWiring)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "BadWiring", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseBidNotLower represents a BidNotLower error raised by the AuctionHouse contract.
type AuctionHouseBidNotLower struct {
	Price *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BidNotLower(uint80 price)
func AuctionHouseBidNotLowerErrorID() common.Hash {
	return common.HexToHash("0x050930ff3a4c83e910c8d7d49ad57c3d996d76633438b342f2b3c9ac0c417dbf")
}

// UnpackBidNotLowerError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BidNotLower(uint80 price)
func (auctionHouse *AuctionHouse) UnpackBidNotLowerError(raw []byte) (*AuctionHouseBidNotLower, error) {
	out := new(AuctionHouseBidNotLower)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "BidNotLower", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseBiddingClosed represents a BiddingClosed error raised by the AuctionHouse contract.
type AuctionHouseBiddingClosed struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BiddingClosed(uint64 id)
func AuctionHouseBiddingClosedErrorID() common.Hash {
	return common.HexToHash("0x32e44c77eb3d1ffc69ea5c10166b77c2e0109da89ca07c42d297afa98a886e22")
}

// UnpackBiddingClosedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BiddingClosed(uint64 id)
func (auctionHouse *AuctionHouse) UnpackBiddingClosedError(raw []byte) (*AuctionHouseBiddingClosed, error) {
	out := new(AuctionHouseBiddingClosed)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "BiddingClosed", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseCollateralTooLarge represents a CollateralTooLarge error raised by the AuctionHouse contract.
type AuctionHouseCollateralTooLarge struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error CollateralTooLarge()
func AuctionHouseCollateralTooLargeErrorID() common.Hash {
	return common.HexToHash("0x6ecafdbf21637aa5b3c8fb4cd2f4ce847d2c1aea325a42d9cab7c38da92168be")
}

// UnpackCollateralTooLargeError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error CollateralTooLarge()
func (auctionHouse *AuctionHouse) UnpackCollateralTooLargeError(raw []byte) (*AuctionHouseCollateralTooLarge, error) {
	out := new(AuctionHouseCollateralTooLarge)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "CollateralTooLarge", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseDepositTooSmall represents a DepositTooSmall error raised by the AuctionHouse contract.
type AuctionHouseDepositTooSmall struct {
	Needed *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error DepositTooSmall(uint256 needed)
func AuctionHouseDepositTooSmallErrorID() common.Hash {
	return common.HexToHash("0xef36cff967267951d771036680e5c35ee46a38e2d3ec6ec6e972661c71608a5b")
}

// UnpackDepositTooSmallError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error DepositTooSmall(uint256 needed)
func (auctionHouse *AuctionHouse) UnpackDepositTooSmallError(raw []byte) (*AuctionHouseDepositTooSmall, error) {
	out := new(AuctionHouseDepositTooSmall)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "DepositTooSmall", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseHostNotRegistered represents a HostNotRegistered error raised by the AuctionHouse contract.
type AuctionHouseHostNotRegistered struct {
	Host common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error HostNotRegistered(address host)
func AuctionHouseHostNotRegisteredErrorID() common.Hash {
	return common.HexToHash("0x2825e5ea063da1ea0370d46c17434591927c5be4373bf08a26dbe3edab692c01")
}

// UnpackHostNotRegisteredError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error HostNotRegistered(address host)
func (auctionHouse *AuctionHouse) UnpackHostNotRegisteredError(raw []byte) (*AuctionHouseHostNotRegistered, error) {
	out := new(AuctionHouseHostNotRegistered)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "HostNotRegistered", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseNotAuctionRenter represents a NotAuctionRenter error raised by the AuctionHouse contract.
type AuctionHouseNotAuctionRenter struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotAuctionRenter()
func AuctionHouseNotAuctionRenterErrorID() common.Hash {
	return common.HexToHash("0x42c085de294e4475a10e46d1acc8e229fa144e89911204fe6e28f8805cd382e5")
}

// UnpackNotAuctionRenterError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotAuctionRenter()
func (auctionHouse *AuctionHouse) UnpackNotAuctionRenterError(raw []byte) (*AuctionHouseNotAuctionRenter, error) {
	out := new(AuctionHouseNotAuctionRenter)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "NotAuctionRenter", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHousePriceTooHigh represents a PriceTooHigh error raised by the AuctionHouse contract.
type AuctionHousePriceTooHigh struct {
	Highest *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error PriceTooHigh(uint80 highest)
func AuctionHousePriceTooHighErrorID() common.Hash {
	return common.HexToHash("0x47ea6f7b1205b8a8550574a51f6c1945f45ab34e976a25bf0098eba0a042ad50")
}

// UnpackPriceTooHighError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error PriceTooHigh(uint80 highest)
func (auctionHouse *AuctionHouse) UnpackPriceTooHighError(raw []byte) (*AuctionHousePriceTooHigh, error) {
	out := new(AuctionHousePriceTooHigh)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "PriceTooHigh", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseRecordTooPoor represents a RecordTooPoor error raised by the AuctionHouse contract.
type AuctionHouseRecordTooPoor struct {
	Host common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error RecordTooPoor(address host)
func AuctionHouseRecordTooPoorErrorID() common.Hash {
	return common.HexToHash("0xd7151da2e614115a2ab6186dbe675ba5886001438dba120271688a0bf3d9589c")
}

// UnpackRecordTooPoorError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error RecordTooPoor(address host)
func (auctionHouse *AuctionHouse) UnpackRecordTooPoorError(raw []byte) (*AuctionHouseRecordTooPoor, error) {
	out := new(AuctionHouseRecordTooPoor)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "RecordTooPoor", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseTooManyAccepted represents a TooManyAccepted error raised by the AuctionHouse contract.
type AuctionHouseTooManyAccepted struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error TooManyAccepted()
func AuctionHouseTooManyAcceptedErrorID() common.Hash {
	return common.HexToHash("0x8fe35ea76e728c910d585aced3809ec8f29c05cecae699daaea0023bee4c11f6")
}

// UnpackTooManyAcceptedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error TooManyAccepted()
func (auctionHouse *AuctionHouse) UnpackTooManyAcceptedError(raw []byte) (*AuctionHouseTooManyAccepted, error) {
	out := new(AuctionHouseTooManyAccepted)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "TooManyAccepted", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// AuctionHouseWrongPayment represents a WrongPayment error raised by the AuctionHouse contract.
type AuctionHouseWrongPayment struct {
	Needed *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error WrongPayment(uint256 needed)
func AuctionHouseWrongPaymentErrorID() common.Hash {
	return common.HexToHash("0xb23bee057411d828da559a61b622835a1d83dd8597851963d3bb77708ebdbc33")
}

// UnpackWrongPaymentError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error WrongPayment(uint256 needed)
func (auctionHouse *AuctionHouse) UnpackWrongPaymentError(raw []byte) (*AuctionHouseWrongPayment, error) {
	out := new(AuctionHouseWrongPayment)
	if err := auctionHouse.abi.UnpackIntoInterface(out, "WrongPayment", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// HostRegistryMetaData contains all meta data concerning the HostRegistry contract.
var HostRegistryMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"address\",\"name\":\"storageContracts\",\"type\":\"address\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[],\"name\":\"BadMultiaddrs\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadPeerKey\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotStorageContracts\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"HostRecordChanged\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"bytes32\",\"name\":\"peerKey\",\"type\":\"bytes32\"},{\"indexed\":false,\"internalType\":\"string[]\",\"name\":\"multiaddrs\",\"type\":\"string[]\"}],\"name\":\"HostRegistered\",\"type\":\"event\"},{\"inputs\":[],\"name\":\"DEPLOYED_AT\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"MAX_MULTIADDRS\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"MAX_MULTIADDR_LENGTH\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"STORAGE_CONTRACTS\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"getHost\",\"outputs\":[{\"components\":[{\"internalType\":\"bytes32\",\"name\":\"peerKey\",\"type\":\"bytes32\"},{\"internalType\":\"bytes\",\"name\":\"keyProof\",\"type\":\"bytes\"},{\"internalType\":\"string[]\",\"name\":\"multiaddrs\",\"type\":\"string[]\"}],\"internalType\":\"structHostRegistry.Announcement\",\"name\":\"announcement\",\"type\":\"tuple\"},{\"components\":[{\"internalType\":\"uint32\",\"name\":\"completed\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"invalidated\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"noShows\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"ratings\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"ratingSum\",\"type\":\"uint32\"},{\"internalType\":\"uint96\",\"name\":\"completedValue\",\"type\":\"uint96\"},{\"internalType\":\"uint96\",\"name\":\"invalidatedValue\",\"type\":\"uint96\"}],\"internalType\":\"structHostRegistry.HostRecord\",\"name\":\"record\",\"type\":\"tuple\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"hostCount\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"name\":\"hosts\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"isRegistered\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"keyProofMessage\",\"outputs\":[{\"internalType\":\"bytes\",\"name\":\"\",\"type\":\"bytes\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"internalType\":\"uint96\",\"name\":\"value\",\"type\":\"uint96\"}],\"name\":\"recordCompleted\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"internalType\":\"uint96\",\"name\":\"value\",\"type\":\"uint96\"}],\"name\":\"recordInvalidated\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"recordNoShow\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"internalType\":\"uint8\",\"name\":\"stars\",\"type\":\"uint8\"}],\"name\":\"recordRating\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"peerKey\",\"type\":\"bytes32\"},{\"internalType\":\"bytes\",\"name\":\"keyProof\",\"type\":\"bytes\"},{\"internalType\":\"string[]\",\"name\":\"multiaddrs\",\"type\":\"string[]\"}],\"name\":\"register\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"standing\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"registered\",\"type\":\"bool\"},{\"internalType\":\"uint256\",\"name\":\"completed\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"failures\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"}]",
	ID:  "08cdbb0fa3c65336438d18f33249907a6c",
	Bin: "0x60c03461009357601f6110e538819003918201601f19168301916001600160401b038311848410176100975780849260209460405283398101031261009357516001600160a01b0381168103610093576080524360a05260405161103990816100ac8239608051818181610108015281816106ee0152818161072e01528181610c120152610d1f015260a05181610b3e0152f35b5f80fd5b634e487b7160e01b5f52604160045260245ffdfe60806040526004361015610011575f80fd5b5f3560e01c80632e17803214610d045780633735b3c614610cc35780635437ffa914610c015780635861680314610b7d5780636c06554814610b615780636ebb8cd214610b275780638c50d52914610b0c5780639511307414610a88578063bcd8c9b0146107f6578063bdfe760e1461071d578063bf7a01b2146106d9578063c3c5a5471461069c578063d71aa48b146101ce578063d7724834146100de5763ee879d39146100be575f80fd5b346100da575f3660031901126100da5760206040516101408152f35b5f80fd5b346100da5760403660031901126100da576100f7610dac565b6024359060ff82168092036100da577f00000000000000000000000000000000000000000000000000000000000000006001600160a01b031633036101bf576001600160a01b03165f8181526002602052604081206001908101805467ffffffffffffffff60601b198116606082811c63ffffffff908116909501901b63ffffffff60601b1690811763ffffffff60601b1990921617608090811c90931690950190911b63ffffffff60801b1693909317909255905f51602061100d5f395f51905f529080a2005b631a1a57eb60e01b5f5260045ffd5b346100da5760603660031901126100da5760243560043567ffffffffffffffff82116100da57366023830112156100da5781600401359067ffffffffffffffff82116100da5736602483850101116100da576044359267ffffffffffffffff84116100da57366023850112156100da5783600401359067ffffffffffffffff82116100da5760248501938260051b9136602484890101116100da5784158015610691575b610682576008841161051e57335f52600160205260405f2091335f52600260205260ff60405f2054161561062d575b85835560018301916102bd826102b78554610ea7565b85610f7b565b5f90601f83116001146105bf5791806102f09260029695945f926105b1575b50508160011b915f199060031b1c19161790565b90555b0180545f825580610539575b505f959291955b8281106103d8575050806040519360408501908552604060208601525260608084019584010193915f90604219813603015b83831061036857337f273023a67b0c17acefc92f5e3ce021642087af953f5e67d0cf2d0ad847ad146e87890388a2005b9091929395605f198682030188528635828112156100da578301906044602483013592019167ffffffffffffffff81116100da5780360383136100da576020828280600196849695859652848401375f838284010152601f80199101160101980198019301919096939296610338565b6103e781848899959699610fca565b80159150811561052d575b5061051e57610402818588610fca565b8354600160401b8110156104f6576001810180865581101561050a57845f5260205f20019167ffffffffffffffff82116104f657610444826102b78554610ea7565b5f90601f831160011461048e5791806104769260019695945f926104835750508160011b915f199060031b1c19161790565b90555b0195929195610306565b013590508c806102dc565b601f19831691845f5260205f20925f5b8181106104de5750916001969594929183889593106104c5575b505050811b019055610479565b01355f19600384901b60f8161c191690558b80806104b8565b9193602060018192878701358155019501920161049e565b634e487b7160e01b5f52604160045260245ffd5b634e487b7160e01b5f52603260045260245ffd5b633bad851360e21b5f5260045ffd5b610140915011886103f2565b815f5260205f205f5b8281106105505750506102ff565b8060019183016105608154610ea7565b908161056f575b505001610542565b81601f5f931185146105855750555b8a80610567565b818352602083206105a191601f0160051c841901908601610f60565b808252816020812091555561057e565b602492500101358b806102dc565b601f19831691845f5260205f20925f5b8181106106125750916001939185600298979694106105f6575b505050811b0190556102f3565b01602401355f19600384901b60f8161c191690558a80806105e9565b919360206001819260248888010135815501950192016105cf565b335f52600260205260405f20600160ff198254161790555f54600160401b8110156104f65780600161066192015f55610dc2565b81546001600160a01b0360039290921b91821b19163390911b1790556102a1565b63157c39e960e11b5f5260045ffd5b506040821415610272565b346100da5760203660031901126100da576001600160a01b036106bd610dac565b165f526002602052602060ff60405f2054166040519015158152f35b346100da575f3660031901126100da576040517f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03168152602090f35b346100da5761072b36610dd8565b907f00000000000000000000000000000000000000000000000000000000000000006001600160a01b031633036101bf576001600160a01b03165f818152600260205260408120805478ffffffffffffffffffffffff0000000000000000ffffffff00198116600882811c63ffffffff16600101901b64ffffffff001690811764ffffffff001990921617606890811c6001600160601b031690950190941b6bffffffffffffffffffffffff60681b1693909317909255905f51602061100d5f395f51905f529080a2005b346100da5760203660031901126100da5761080f610dac565b60606040805161081e81610e4d565b5f815282602082015201525f60c060405161083881610e69565b8281528260208201528260408201528260608201528260808201528260a0820152015260018060a01b0316805f52600260205260405f20905f52600160205260405f206040519061088882610e4d565b805482526002604051916108aa836108a38160018501610edf565b0384610e85565b602084019283520192835467ffffffffffffffff81116104f657604051946108d860208360051b0187610e85565b81865260208601905f5260205f205f915b838310610a5c57505050506040830193845260018154910154906040519261091084610e69565b63ffffffff8260081c1684526020840163ffffffff8360281c1681526040850163ffffffff8460481c168152606086019163ffffffff8660601c1683526109a8608088019463ffffffff8860801c1686526001600160601b0360a08a019760681c1687526001600160601b0360c08a0198168852604051996101008b52516101008b01525160606101208b01526101608a0190610e0e565b98519660ff19898b03016101408a01528751808b5260208b01906020808d8360051b01019a01915f905b828210610a2f57505050508899506001600160601b0396959363ffffffff8094818a98958d60208380985116910152511660408d0152511660608b015251166080890152511660a0870152511660c0850152511660e08301520390f35b9091929a6020808f6001938f610a4e92601f1990830301875251610e0e565b9d01920192019092916109d2565b600160208192604051610a7a81610a738189610edf565b0382610e85565b8152019201920191906108e9565b346100da5760203660031901126100da57610b08610aa4610dac565b604051907175736e6f646520686f7374206b657920763160701b60208301524660328301523060601b60528301526001600160601b03199060601b166066820152605a8152610af4607a82610e85565b604051918291602083526020830190610e0e565b0390f35b346100da575f3660031901126100da57602060405160088152f35b346100da575f3660031901126100da5760206040517f00000000000000000000000000000000000000000000000000000000000000008152f35b346100da575f3660031901126100da5760205f54604051908152f35b346100da5760203660031901126100da576001600160a01b03610b9e610dac565b165f52600260205260405f205463ffffffff8160281c169063ffffffff8160481c168201809211610bed5760609163ffffffff6040519260ff81161515845260081c1660208301526040820152f35b634e487b7160e01b5f52601160045260245ffd5b346100da57610c0f36610dd8565b907f00000000000000000000000000000000000000000000000000000000000000006001600160a01b031633036101bf576001600160a01b03165f818152600260205260408120805468ffffffff0000000000198116602891821c63ffffffff16600190810190921b68ffffffff0000000000161782550180546bffffffffffffffffffffffff1981166001600160601b039182169095011693909317909255905f51602061100d5f395f51905f529080a2005b346100da5760203660031901126100da576004355f548110156100da57610ceb602091610dc2565b905460405160039290921b1c6001600160a01b03168152f35b346100da5760203660031901126100da57610d1d610dac565b7f00000000000000000000000000000000000000000000000000000000000000006001600160a01b031633036101bf576001600160a01b03165f81815260026020526040812080546cffffffff000000000000000000198116604891821c63ffffffff1660010190911b6cffffffff000000000000000000161790555f51602061100d5f395f51905f529080a2005b600435906001600160a01b03821682036100da57565b5f5481101561050a575f805260205f2001905f90565b60409060031901126100da576004356001600160a01b03811681036100da57906024356001600160601b03811681036100da5790565b91908251928382525f5b848110610e38575050825f602080949584010152601f8019910116010190565b80602080928401015182828601015201610e18565b6060810190811067ffffffffffffffff8211176104f657604052565b60e0810190811067ffffffffffffffff8211176104f657604052565b90601f8019910116810190811067ffffffffffffffff8211176104f657604052565b90600182811c92168015610ed5575b6020831014610ec157565b634e487b7160e01b5f52602260045260245ffd5b91607f1691610eb6565b5f9291815491610eee83610ea7565b8083529260018116908115610f435750600114610f0a57505050565b5f9081526020812093945091925b838310610f29575060209250010190565b600181602092949394548385870101520191019190610f18565b915050602093945060ff929192191683830152151560051b010190565b5f5b828110610f6e57505050565b5f82820155600101610f62565b91601f8211610f8957505050565b808211610f9557505050565b610fc0925f5260205f20916020601f830160051c9210610fc2575b601f82910160051c039101610f60565b565b5f9150610fb0565b919081101561050a5760051b81013590601e19813603018212156100da57019081359167ffffffffffffffff83116100da5760200182360381136100da57919056fe6e3c260c0d1aef2f89ae215805efcad509caceb9965de35883d24c82cdb8b54ca164736f6c6343000825000a",
}

// HostRegistry is an auto generated Go binding around an Ethereum contract.
type HostRegistry struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *HostRegistry) GetABI() abi.ABI {
	return c.abi
}

// NewHostRegistry creates a new instance of HostRegistry.
func NewHostRegistry() *HostRegistry {
	parsed, err := HostRegistryMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &HostRegistry{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *HostRegistry) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(address storageContracts) returns()
func (hostRegistry *HostRegistry) PackConstructor(storageContracts common.Address) []byte {
	enc, err := hostRegistry.abi.Pack("", storageContracts)
	if err != nil {
		panic(err)
	}
	return enc
}

// PackDEPLOYEDAT is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6ebb8cd2.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function DEPLOYED_AT() view returns(uint256)
func (hostRegistry *HostRegistry) PackDEPLOYEDAT() []byte {
	enc, err := hostRegistry.abi.Pack("DEPLOYED_AT")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackDEPLOYEDAT is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6ebb8cd2.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function DEPLOYED_AT() view returns(uint256)
func (hostRegistry *HostRegistry) TryPackDEPLOYEDAT() ([]byte, error) {
	return hostRegistry.abi.Pack("DEPLOYED_AT")
}

// UnpackDEPLOYEDAT is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x6ebb8cd2.
//
// Solidity: function DEPLOYED_AT() view returns(uint256)
func (hostRegistry *HostRegistry) UnpackDEPLOYEDAT(data []byte) (*big.Int, error) {
	out, err := hostRegistry.abi.Unpack("DEPLOYED_AT", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackMAXMULTIADDRS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8c50d529.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function MAX_MULTIADDRS() view returns(uint256)
func (hostRegistry *HostRegistry) PackMAXMULTIADDRS() []byte {
	enc, err := hostRegistry.abi.Pack("MAX_MULTIADDRS")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackMAXMULTIADDRS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8c50d529.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function MAX_MULTIADDRS() view returns(uint256)
func (hostRegistry *HostRegistry) TryPackMAXMULTIADDRS() ([]byte, error) {
	return hostRegistry.abi.Pack("MAX_MULTIADDRS")
}

// UnpackMAXMULTIADDRS is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x8c50d529.
//
// Solidity: function MAX_MULTIADDRS() view returns(uint256)
func (hostRegistry *HostRegistry) UnpackMAXMULTIADDRS(data []byte) (*big.Int, error) {
	out, err := hostRegistry.abi.Unpack("MAX_MULTIADDRS", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackMAXMULTIADDRLENGTH is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xee879d39.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function MAX_MULTIADDR_LENGTH() view returns(uint256)
func (hostRegistry *HostRegistry) PackMAXMULTIADDRLENGTH() []byte {
	enc, err := hostRegistry.abi.Pack("MAX_MULTIADDR_LENGTH")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackMAXMULTIADDRLENGTH is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xee879d39.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function MAX_MULTIADDR_LENGTH() view returns(uint256)
func (hostRegistry *HostRegistry) TryPackMAXMULTIADDRLENGTH() ([]byte, error) {
	return hostRegistry.abi.Pack("MAX_MULTIADDR_LENGTH")
}

// UnpackMAXMULTIADDRLENGTH is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xee879d39.
//
// Solidity: function MAX_MULTIADDR_LENGTH() view returns(uint256)
func (hostRegistry *HostRegistry) UnpackMAXMULTIADDRLENGTH(data []byte) (*big.Int, error) {
	out, err := hostRegistry.abi.Unpack("MAX_MULTIADDR_LENGTH", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackSTORAGECONTRACTS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbf7a01b2.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function STORAGE_CONTRACTS() view returns(address)
func (hostRegistry *HostRegistry) PackSTORAGECONTRACTS() []byte {
	enc, err := hostRegistry.abi.Pack("STORAGE_CONTRACTS")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackSTORAGECONTRACTS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbf7a01b2.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function STORAGE_CONTRACTS() view returns(address)
func (hostRegistry *HostRegistry) TryPackSTORAGECONTRACTS() ([]byte, error) {
	return hostRegistry.abi.Pack("STORAGE_CONTRACTS")
}

// UnpackSTORAGECONTRACTS is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xbf7a01b2.
//
// Solidity: function STORAGE_CONTRACTS() view returns(address)
func (hostRegistry *HostRegistry) UnpackSTORAGECONTRACTS(data []byte) (common.Address, error) {
	out, err := hostRegistry.abi.Unpack("STORAGE_CONTRACTS", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackGetHost is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbcd8c9b0.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function getHost(address host) view returns((bytes32,bytes,string[]) announcement, (uint32,uint32,uint32,uint32,uint32,uint96,uint96) record)
func (hostRegistry *HostRegistry) PackGetHost(host common.Address) []byte {
	enc, err := hostRegistry.abi.Pack("getHost", host)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackGetHost is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbcd8c9b0.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function getHost(address host) view returns((bytes32,bytes,string[]) announcement, (uint32,uint32,uint32,uint32,uint32,uint96,uint96) record)
func (hostRegistry *HostRegistry) TryPackGetHost(host common.Address) ([]byte, error) {
	return hostRegistry.abi.Pack("getHost", host)
}

// GetHostOutput serves as a container for the return parameters of contract
// method GetHost.
type GetHostOutput struct {
	Announcement HostRegistryAnnouncement
	Record       HostRegistryHostRecord
}

// UnpackGetHost is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xbcd8c9b0.
//
// Solidity: function getHost(address host) view returns((bytes32,bytes,string[]) announcement, (uint32,uint32,uint32,uint32,uint32,uint96,uint96) record)
func (hostRegistry *HostRegistry) UnpackGetHost(data []byte) (GetHostOutput, error) {
	out, err := hostRegistry.abi.Unpack("getHost", data)
	outstruct := new(GetHostOutput)
	if err != nil {
		return *outstruct, err
	}
	outstruct.Announcement = *abi.ConvertType(out[0], new(HostRegistryAnnouncement)).(*HostRegistryAnnouncement)
	outstruct.Record = *abi.ConvertType(out[1], new(HostRegistryHostRecord)).(*HostRegistryHostRecord)
	return *outstruct, nil
}

// PackHostCount is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6c065548.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function hostCount() view returns(uint256)
func (hostRegistry *HostRegistry) PackHostCount() []byte {
	enc, err := hostRegistry.abi.Pack("hostCount")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackHostCount is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6c065548.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function hostCount() view returns(uint256)
func (hostRegistry *HostRegistry) TryPackHostCount() ([]byte, error) {
	return hostRegistry.abi.Pack("hostCount")
}

// UnpackHostCount is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x6c065548.
//
// Solidity: function hostCount() view returns(uint256)
func (hostRegistry *HostRegistry) UnpackHostCount(data []byte) (*big.Int, error) {
	out, err := hostRegistry.abi.Unpack("hostCount", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackHosts is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3735b3c6.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function hosts(uint256 ) view returns(address)
func (hostRegistry *HostRegistry) PackHosts(arg0 *big.Int) []byte {
	enc, err := hostRegistry.abi.Pack("hosts", arg0)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackHosts is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3735b3c6.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function hosts(uint256 ) view returns(address)
func (hostRegistry *HostRegistry) TryPackHosts(arg0 *big.Int) ([]byte, error) {
	return hostRegistry.abi.Pack("hosts", arg0)
}

// UnpackHosts is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x3735b3c6.
//
// Solidity: function hosts(uint256 ) view returns(address)
func (hostRegistry *HostRegistry) UnpackHosts(data []byte) (common.Address, error) {
	out, err := hostRegistry.abi.Unpack("hosts", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackIsRegistered is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xc3c5a547.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function isRegistered(address host) view returns(bool)
func (hostRegistry *HostRegistry) PackIsRegistered(host common.Address) []byte {
	enc, err := hostRegistry.abi.Pack("isRegistered", host)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackIsRegistered is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xc3c5a547.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function isRegistered(address host) view returns(bool)
func (hostRegistry *HostRegistry) TryPackIsRegistered(host common.Address) ([]byte, error) {
	return hostRegistry.abi.Pack("isRegistered", host)
}

// UnpackIsRegistered is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xc3c5a547.
//
// Solidity: function isRegistered(address host) view returns(bool)
func (hostRegistry *HostRegistry) UnpackIsRegistered(data []byte) (bool, error) {
	out, err := hostRegistry.abi.Unpack("isRegistered", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackKeyProofMessage is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x95113074.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function keyProofMessage(address host) view returns(bytes)
func (hostRegistry *HostRegistry) PackKeyProofMessage(host common.Address) []byte {
	enc, err := hostRegistry.abi.Pack("keyProofMessage", host)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackKeyProofMessage is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x95113074.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function keyProofMessage(address host) view returns(bytes)
func (hostRegistry *HostRegistry) TryPackKeyProofMessage(host common.Address) ([]byte, error) {
	return hostRegistry.abi.Pack("keyProofMessage", host)
}

// UnpackKeyProofMessage is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x95113074.
//
// Solidity: function keyProofMessage(address host) view returns(bytes)
func (hostRegistry *HostRegistry) UnpackKeyProofMessage(data []byte) ([]byte, error) {
	out, err := hostRegistry.abi.Unpack("keyProofMessage", data)
	if err != nil {
		return *new([]byte), err
	}
	out0 := *abi.ConvertType(out[0], new([]byte)).(*[]byte)
	return out0, nil
}

// PackRecordCompleted is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbdfe760e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function recordCompleted(address host, uint96 value) returns()
func (hostRegistry *HostRegistry) PackRecordCompleted(host common.Address, value *big.Int) []byte {
	enc, err := hostRegistry.abi.Pack("recordCompleted", host, value)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRecordCompleted is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbdfe760e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function recordCompleted(address host, uint96 value) returns()
func (hostRegistry *HostRegistry) TryPackRecordCompleted(host common.Address, value *big.Int) ([]byte, error) {
	return hostRegistry.abi.Pack("recordCompleted", host, value)
}

// PackRecordInvalidated is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x5437ffa9.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function recordInvalidated(address host, uint96 value) returns()
func (hostRegistry *HostRegistry) PackRecordInvalidated(host common.Address, value *big.Int) []byte {
	enc, err := hostRegistry.abi.Pack("recordInvalidated", host, value)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRecordInvalidated is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x5437ffa9.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function recordInvalidated(address host, uint96 value) returns()
func (hostRegistry *HostRegistry) TryPackRecordInvalidated(host common.Address, value *big.Int) ([]byte, error) {
	return hostRegistry.abi.Pack("recordInvalidated", host, value)
}

// PackRecordNoShow is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2e178032.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function recordNoShow(address host) returns()
func (hostRegistry *HostRegistry) PackRecordNoShow(host common.Address) []byte {
	enc, err := hostRegistry.abi.Pack("recordNoShow", host)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRecordNoShow is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2e178032.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function recordNoShow(address host) returns()
func (hostRegistry *HostRegistry) TryPackRecordNoShow(host common.Address) ([]byte, error) {
	return hostRegistry.abi.Pack("recordNoShow", host)
}

// PackRecordRating is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xd7724834.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function recordRating(address host, uint8 stars) returns()
func (hostRegistry *HostRegistry) PackRecordRating(host common.Address, stars uint8) []byte {
	enc, err := hostRegistry.abi.Pack("recordRating", host, stars)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRecordRating is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xd7724834.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function recordRating(address host, uint8 stars) returns()
func (hostRegistry *HostRegistry) TryPackRecordRating(host common.Address, stars uint8) ([]byte, error) {
	return hostRegistry.abi.Pack("recordRating", host, stars)
}

// PackRegister is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xd71aa48b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function register(bytes32 peerKey, bytes keyProof, string[] multiaddrs) returns()
func (hostRegistry *HostRegistry) PackRegister(peerKey [32]byte, keyProof []byte, multiaddrs []string) []byte {
	enc, err := hostRegistry.abi.Pack("register", peerKey, keyProof, multiaddrs)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRegister is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xd71aa48b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function register(bytes32 peerKey, bytes keyProof, string[] multiaddrs) returns()
func (hostRegistry *HostRegistry) TryPackRegister(peerKey [32]byte, keyProof []byte, multiaddrs []string) ([]byte, error) {
	return hostRegistry.abi.Pack("register", peerKey, keyProof, multiaddrs)
}

// PackStanding is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x58616803.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function standing(address host) view returns(bool registered, uint256 completed, uint256 failures)
func (hostRegistry *HostRegistry) PackStanding(host common.Address) []byte {
	enc, err := hostRegistry.abi.Pack("standing", host)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackStanding is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x58616803.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function standing(address host) view returns(bool registered, uint256 completed, uint256 failures)
func (hostRegistry *HostRegistry) TryPackStanding(host common.Address) ([]byte, error) {
	return hostRegistry.abi.Pack("standing", host)
}

// StandingOutput serves as a container for the return parameters of contract
// method Standing.
type StandingOutput struct {
	Registered bool
	Completed  *big.Int
	Failures   *big.Int
}

// UnpackStanding is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x58616803.
//
// Solidity: function standing(address host) view returns(bool registered, uint256 completed, uint256 failures)
func (hostRegistry *HostRegistry) UnpackStanding(data []byte) (StandingOutput, error) {
	out, err := hostRegistry.abi.Unpack("standing", data)
	outstruct := new(StandingOutput)
	if err != nil {
		return *outstruct, err
	}
	outstruct.Registered = *abi.ConvertType(out[0], new(bool)).(*bool)
	outstruct.Completed = abi.ConvertType(out[1], new(big.Int)).(*big.Int)
	outstruct.Failures = abi.ConvertType(out[2], new(big.Int)).(*big.Int)
	return *outstruct, nil
}

// HostRegistryHostRecordChanged represents a HostRecordChanged event raised by the HostRegistry contract.
type HostRegistryHostRecordChanged struct {
	Host common.Address
	Raw  *types.Log // Blockchain specific contextual infos
}

const HostRegistryHostRecordChangedEventName = "HostRecordChanged"

// ContractEventName returns the user-defined event name.
func (HostRegistryHostRecordChanged) ContractEventName() string {
	return HostRegistryHostRecordChangedEventName
}

// UnpackHostRecordChangedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event HostRecordChanged(address indexed host)
func (hostRegistry *HostRegistry) UnpackHostRecordChangedEvent(log *types.Log) (*HostRegistryHostRecordChanged, error) {
	event := "HostRecordChanged"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != hostRegistry.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(HostRegistryHostRecordChanged)
	if len(log.Data) > 0 {
		if err := hostRegistry.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range hostRegistry.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// HostRegistryHostRegistered represents a HostRegistered event raised by the HostRegistry contract.
type HostRegistryHostRegistered struct {
	Host       common.Address
	PeerKey    [32]byte
	Multiaddrs []string
	Raw        *types.Log // Blockchain specific contextual infos
}

const HostRegistryHostRegisteredEventName = "HostRegistered"

// ContractEventName returns the user-defined event name.
func (HostRegistryHostRegistered) ContractEventName() string {
	return HostRegistryHostRegisteredEventName
}

// UnpackHostRegisteredEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event HostRegistered(address indexed host, bytes32 peerKey, string[] multiaddrs)
func (hostRegistry *HostRegistry) UnpackHostRegisteredEvent(log *types.Log) (*HostRegistryHostRegistered, error) {
	event := "HostRegistered"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != hostRegistry.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(HostRegistryHostRegistered)
	if len(log.Data) > 0 {
		if err := hostRegistry.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range hostRegistry.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// UnpackError attempts to decode the provided error data using user-defined
// error definitions.
func (hostRegistry *HostRegistry) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], hostRegistry.abi.Errors["BadMultiaddrs"].ID.Bytes()[:4]) {
		return hostRegistry.UnpackBadMultiaddrsError(raw[4:])
	}
	if bytes.Equal(raw[:4], hostRegistry.abi.Errors["BadPeerKey"].ID.Bytes()[:4]) {
		return hostRegistry.UnpackBadPeerKeyError(raw[4:])
	}
	if bytes.Equal(raw[:4], hostRegistry.abi.Errors["NotStorageContracts"].ID.Bytes()[:4]) {
		return hostRegistry.UnpackNotStorageContractsError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// HostRegistryBadMultiaddrs represents a BadMultiaddrs error raised by the HostRegistry contract.
type HostRegistryBadMultiaddrs struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadMultiaddrs()
func HostRegistryBadMultiaddrsErrorID() common.Hash {
	return common.HexToHash("0xeeb6144c2c6c397e1e829a63ee698455579993fc96c5cae56752a2045e7ed9df")
}

// UnpackBadMultiaddrsError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadMultiaddrs()
func (hostRegistry *HostRegistry) UnpackBadMultiaddrsError(raw []byte) (*HostRegistryBadMultiaddrs, error) {
	out := new(HostRegistryBadMultiaddrs)
	if err := hostRegistry.abi.UnpackIntoInterface(out, "BadMultiaddrs", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// HostRegistryBadPeerKey represents a BadPeerKey error raised by the HostRegistry contract.
type HostRegistryBadPeerKey struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadPeerKey()
func HostRegistryBadPeerKeyErrorID() common.Hash {
	return common.HexToHash("0x2af873d2edf3c5d9c0cf2d35e6360c158bfff638d605ef6b9049fb1c5bd3ef99")
}

// UnpackBadPeerKeyError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadPeerKey()
func (hostRegistry *HostRegistry) UnpackBadPeerKeyError(raw []byte) (*HostRegistryBadPeerKey, error) {
	out := new(HostRegistryBadPeerKey)
	if err := hostRegistry.abi.UnpackIntoInterface(out, "BadPeerKey", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// HostRegistryNotStorageContracts represents a NotStorageContracts error raised by the HostRegistry contract.
type HostRegistryNotStorageContracts struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotStorageContracts()
func HostRegistryNotStorageContractsErrorID() common.Hash {
	return common.HexToHash("0x1a1a57eb4833076f8465c4e9590dc67909120ac040e8bd0c091dc345868524cd")
}

// UnpackNotStorageContractsError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotStorageContracts()
func (hostRegistry *HostRegistry) UnpackNotStorageContractsError(raw []byte) (*HostRegistryNotStorageContracts, error) {
	out := new(HostRegistryNotStorageContracts)
	if err := hostRegistry.abi.UnpackIntoInterface(out, "NotStorageContracts", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsMetaData contains all meta data concerning the StorageContracts contract.
var StorageContractsMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"contractHostRegistry\",\"name\":\"registry\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"auctionHouse\",\"type\":\"address\"},{\"components\":[{\"internalType\":\"uint32\",\"name\":\"minDuration\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"minProofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"activationWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"finalizeGrace\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"challengeCooldown\",\"type\":\"uint32\"}],\"internalType\":\"structWindows\",\"name\":\"limits\",\"type\":\"tuple\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"AlreadyFormed\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"AlreadyRated\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadDuration\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadProofLength\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadProofWindow\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadRating\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadRenewal\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"}],\"name\":\"BadSignature\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"BadWindows\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"needed\",\"type\":\"uint256\"}],\"name\":\"DepositTooSmall\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"DrawStillValid\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"FinalDrawMade\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"}],\"name\":\"HostNotRegistered\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"IncompleteTerms\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"needed\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"available\",\"type\":\"uint256\"}],\"name\":\"InsufficientCredit\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"InvalidShortString\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"NoDraw\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"NoRedrawsLeft\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotAuctionHouse\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"NotHost\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"NotRenter\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"NothingToProve\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"RenterIsHost\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"RevisionOutOfBounds\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint8\",\"name\":\"bits\",\"type\":\"uint8\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"}],\"name\":\"SafeCastOverflowedUintDowncast\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"posted\",\"type\":\"uint64\"}],\"name\":\"StaleRevision\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"string\",\"name\":\"str\",\"type\":\"string\"}],\"name\":\"StringTooLong\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"opens\",\"type\":\"uint256\"}],\"name\":\"TooEarly\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"closed\",\"type\":\"uint256\"}],\"name\":\"TooLate\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"TransferFailed\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"WrongDraw\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"WrongProof\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"internalType\":\"enumState\",\"name\":\"state\",\"type\":\"uint8\"}],\"name\":\"WrongState\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"ZeroAddress\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"fee\",\"type\":\"uint256\"}],\"name\":\"ChallengeRebutted\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"challenger\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"fee\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"uint40\",\"name\":\"deadline\",\"type\":\"uint40\"}],\"name\":\"Challenged\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"collateral\",\"type\":\"uint256\"}],\"name\":\"ContractActivated\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint64\",\"name\":\"auctionId\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint64\",\"name\":\"renews\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"deposit\",\"type\":\"uint256\"}],\"name\":\"ContractCreated\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint8\",\"name\":\"stars\",\"type\":\"uint8\"}],\"name\":\"ContractRated\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"enumState\",\"name\":\"state\",\"type\":\"uint8\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"hostEarned\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"collateralReturned\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"renterRefund\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"burned\",\"type\":\"uint256\"}],\"name\":\"ContractSettled\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"}],\"name\":\"Credited\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"}],\"name\":\"Debited\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint32\",\"name\":\"draw\",\"type\":\"uint32\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"leaves\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"uint40\",\"name\":\"deadline\",\"type\":\"uint40\"},{\"indexed\":false,\"internalType\":\"bool\",\"name\":\"isFinal\",\"type\":\"bool\"}],\"name\":\"Drawn\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[],\"name\":\"EIP712DomainChanged\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint32\",\"name\":\"draw\",\"type\":\"uint32\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"fee\",\"type\":\"uint256\"}],\"name\":\"Proved\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"indexed\":false,\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"indexed\":false,\"internalType\":\"uint32\",\"name\":\"sectors\",\"type\":\"uint32\"}],\"name\":\"RevisionPosted\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"}],\"name\":\"Withdrawn\",\"type\":\"event\"},{\"inputs\":[],\"name\":\"AUCTION_HOUSE\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"CHALLENGE_FEE_GAS\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"LEAVES\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"MAX_DURATION\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"MAX_PROOF_WINDOW\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"MAX_REDRAWS\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"REGISTRY\",\"outputs\":[{\"internalType\":\"contractHostRegistry\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"activate\",\"outputs\":[],\"stateMutability\":\"payable\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"proofFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"contractFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"auditor\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"proofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"uploadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"downloadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralRate\",\"type\":\"uint80\"}],\"internalType\":\"structTerms\",\"name\":\"terms\",\"type\":\"tuple\"},{\"internalType\":\"uint32\",\"name\":\"size\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"duration\",\"type\":\"uint32\"}],\"name\":\"addTerms\",\"outputs\":[{\"internalType\":\"uint48\",\"name\":\"\",\"type\":\"uint48\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"auctionId\",\"type\":\"uint64\"},{\"internalType\":\"uint48\",\"name\":\"termsId\",\"type\":\"uint48\"},{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"size\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"duration\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"storagePrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"renterDeposit\",\"type\":\"uint80\"}],\"name\":\"award\",\"outputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"stateMutability\":\"payable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"cancel\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"components\":[{\"internalType\":\"uint64\",\"name\":\"contractId\",\"type\":\"uint64\"},{\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"uint32\",\"name\":\"sectors\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"capacity\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"storagePaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bandwidthPaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralAtRisk\",\"type\":\"uint80\"}],\"internalType\":\"structRevision\",\"name\":\"revision\",\"type\":\"tuple\"},{\"internalType\":\"bytes\",\"name\":\"renterSignature\",\"type\":\"bytes\"},{\"internalType\":\"bytes\",\"name\":\"hostSignature\",\"type\":\"bytes\"}],\"internalType\":\"structSignedRevision\",\"name\":\"signed\",\"type\":\"tuple\"}],\"name\":\"challenge\",\"outputs\":[],\"stateMutability\":\"payable\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"internalType\":\"uint64\",\"name\":\"contractId\",\"type\":\"uint64\"},{\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"uint32\",\"name\":\"sectors\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"capacity\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"storagePaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bandwidthPaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralAtRisk\",\"type\":\"uint80\"}],\"internalType\":\"structRevision\",\"name\":\"last\",\"type\":\"tuple\"},{\"internalType\":\"uint40\",\"name\":\"expiry\",\"type\":\"uint40\"},{\"internalType\":\"bytes\",\"name\":\"signerSignature\",\"type\":\"bytes\"},{\"internalType\":\"bytes\",\"name\":\"hostSignature\",\"type\":\"bytes\"}],\"name\":\"close\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"contractCount\",\"outputs\":[{\"internalType\":\"uint48\",\"name\":\"\",\"type\":\"uint48\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"}],\"name\":\"creditOf\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"currentDraw\",\"outputs\":[{\"internalType\":\"bytes32\",\"name\":\"seed\",\"type\":\"bytes32\"},{\"internalType\":\"uint256\",\"name\":\"leaves\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"}],\"name\":\"deposit\",\"outputs\":[],\"stateMutability\":\"payable\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"components\":[{\"internalType\":\"uint64\",\"name\":\"contractId\",\"type\":\"uint64\"},{\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"uint32\",\"name\":\"sectors\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"capacity\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"storagePaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bandwidthPaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralAtRisk\",\"type\":\"uint80\"}],\"internalType\":\"structRevision\",\"name\":\"revision\",\"type\":\"tuple\"},{\"internalType\":\"bytes\",\"name\":\"renterSignature\",\"type\":\"bytes\"},{\"internalType\":\"bytes\",\"name\":\"hostSignature\",\"type\":\"bytes\"}],\"internalType\":\"structSignedRevision\",\"name\":\"signed\",\"type\":\"tuple\"}],\"name\":\"drawFinal\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"eip712Domain\",\"outputs\":[{\"internalType\":\"bytes1\",\"name\":\"fields\",\"type\":\"bytes1\"},{\"internalType\":\"string\",\"name\":\"name\",\"type\":\"string\"},{\"internalType\":\"string\",\"name\":\"version\",\"type\":\"string\"},{\"internalType\":\"uint256\",\"name\":\"chainId\",\"type\":\"uint256\"},{\"internalType\":\"address\",\"name\":\"verifyingContract\",\"type\":\"address\"},{\"internalType\":\"bytes32\",\"name\":\"salt\",\"type\":\"bytes32\"},{\"internalType\":\"uint256[]\",\"name\":\"extensions\",\"type\":\"uint256[]\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"expire\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"proofFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"contractFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"auditor\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"proofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"uploadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"downloadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralRate\",\"type\":\"uint80\"}],\"internalType\":\"structTerms\",\"name\":\"terms\",\"type\":\"tuple\"},{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"size\",\"type\":\"uint32\"},{\"internalType\":\"uint40\",\"name\":\"end\",\"type\":\"uint40\"},{\"internalType\":\"uint80\",\"name\":\"storagePrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"deposit\",\"type\":\"uint80\"},{\"internalType\":\"uint40\",\"name\":\"expiry\",\"type\":\"uint40\"}],\"internalType\":\"structFormation\",\"name\":\"formation\",\"type\":\"tuple\"},{\"internalType\":\"bytes\",\"name\":\"renterSignature\",\"type\":\"bytes\"},{\"internalType\":\"bytes\",\"name\":\"hostSignature\",\"type\":\"bytes\"}],\"name\":\"form\",\"outputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"stateMutability\":\"payable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"digest\",\"type\":\"bytes32\"}],\"name\":\"formedBy\",\"outputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"getContract\",\"outputs\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"internalType\":\"uint48\",\"name\":\"termsId\",\"type\":\"uint48\"},{\"internalType\":\"uint40\",\"name\":\"end\",\"type\":\"uint40\"},{\"internalType\":\"enumState\",\"name\":\"state\",\"type\":\"uint8\"},{\"internalType\":\"uint80\",\"name\":\"deposit\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateral\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"storagePrice\",\"type\":\"uint80\"},{\"internalType\":\"uint40\",\"name\":\"start\",\"type\":\"uint40\"},{\"internalType\":\"uint32\",\"name\":\"size\",\"type\":\"uint32\"},{\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"internalType\":\"uint32\",\"name\":\"sectors\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"capacity\",\"type\":\"uint32\"},{\"internalType\":\"uint48\",\"name\":\"renewedTo\",\"type\":\"uint48\"},{\"internalType\":\"uint8\",\"name\":\"rating\",\"type\":\"uint8\"},{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"uint80\",\"name\":\"storagePaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bandwidthPaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralAtRisk\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"challengeFee\",\"type\":\"uint80\"},{\"internalType\":\"uint48\",\"name\":\"drawBlock\",\"type\":\"uint48\"},{\"internalType\":\"uint40\",\"name\":\"deadline\",\"type\":\"uint40\"},{\"internalType\":\"uint32\",\"name\":\"draws\",\"type\":\"uint32\"},{\"internalType\":\"uint8\",\"name\":\"redraws\",\"type\":\"uint8\"},{\"internalType\":\"bool\",\"name\":\"byAuditor\",\"type\":\"bool\"},{\"internalType\":\"uint40\",\"name\":\"cooldownEnd\",\"type\":\"uint40\"}],\"internalType\":\"structRecord\",\"name\":\"record\",\"type\":\"tuple\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"proofFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"contractFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"auditor\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"proofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"uploadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"downloadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralRate\",\"type\":\"uint80\"}],\"internalType\":\"structTerms\",\"name\":\"terms\",\"type\":\"tuple\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint48\",\"name\":\"termsId\",\"type\":\"uint48\"}],\"name\":\"getTerms\",\"outputs\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"proofFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"contractFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"auditor\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"proofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"uploadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"downloadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralRate\",\"type\":\"uint80\"}],\"internalType\":\"structTerms\",\"name\":\"\",\"type\":\"tuple\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"components\":[{\"internalType\":\"uint64\",\"name\":\"contractId\",\"type\":\"uint64\"},{\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"uint32\",\"name\":\"sectors\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"capacity\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"storagePaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bandwidthPaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralAtRisk\",\"type\":\"uint80\"}],\"internalType\":\"structRevision\",\"name\":\"revision\",\"type\":\"tuple\"},{\"internalType\":\"bytes\",\"name\":\"renterSignature\",\"type\":\"bytes\"},{\"internalType\":\"bytes\",\"name\":\"hostSignature\",\"type\":\"bytes\"}],\"internalType\":\"structSignedRevision\",\"name\":\"signed\",\"type\":\"tuple\"}],\"name\":\"postRevision\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"internalType\":\"bytes32\",\"name\":\"seed\",\"type\":\"bytes32\"},{\"internalType\":\"bytes\",\"name\":\"proof\",\"type\":\"bytes\"}],\"name\":\"prove\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"valid\",\"type\":\"bool\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"},{\"internalType\":\"uint8\",\"name\":\"stars\",\"type\":\"uint8\"}],\"name\":\"rate\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"name\":\"redraw\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"renter\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"proofFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"},{\"internalType\":\"uint80\",\"name\":\"contractFee\",\"type\":\"uint80\"},{\"internalType\":\"address\",\"name\":\"auditor\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"proofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"uploadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"downloadPrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralRate\",\"type\":\"uint80\"}],\"internalType\":\"structTerms\",\"name\":\"terms\",\"type\":\"tuple\"},{\"internalType\":\"address\",\"name\":\"host\",\"type\":\"address\"},{\"internalType\":\"uint32\",\"name\":\"size\",\"type\":\"uint32\"},{\"internalType\":\"uint40\",\"name\":\"end\",\"type\":\"uint40\"},{\"internalType\":\"uint80\",\"name\":\"storagePrice\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"deposit\",\"type\":\"uint80\"},{\"internalType\":\"uint40\",\"name\":\"expiry\",\"type\":\"uint40\"}],\"internalType\":\"structFormation\",\"name\":\"next\",\"type\":\"tuple\"},{\"components\":[{\"internalType\":\"uint64\",\"name\":\"contractId\",\"type\":\"uint64\"},{\"internalType\":\"uint64\",\"name\":\"number\",\"type\":\"uint64\"},{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"uint32\",\"name\":\"sectors\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"capacity\",\"type\":\"uint32\"},{\"internalType\":\"uint80\",\"name\":\"storagePaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"bandwidthPaid\",\"type\":\"uint80\"},{\"internalType\":\"uint80\",\"name\":\"collateralAtRisk\",\"type\":\"uint80\"}],\"internalType\":\"structRevision\",\"name\":\"last\",\"type\":\"tuple\"},{\"internalType\":\"bytes\",\"name\":\"signerSignature\",\"type\":\"bytes\"},{\"internalType\":\"bytes\",\"name\":\"renterSignature\",\"type\":\"bytes\"},{\"internalType\":\"bytes\",\"name\":\"hostSignature\",\"type\":\"bytes\"}],\"name\":\"renew\",\"outputs\":[{\"internalType\":\"uint64\",\"name\":\"id\",\"type\":\"uint64\"}],\"stateMutability\":\"payable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"totalBurned\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"windows\",\"outputs\":[{\"components\":[{\"internalType\":\"uint32\",\"name\":\"minDuration\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"minProofWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"activationWindow\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"finalizeGrace\",\"type\":\"uint32\"},{\"internalType\":\"uint32\",\"name\":\"challengeCooldown\",\"type\":\"uint32\"}],\"internalType\":\"structWindows\",\"name\":\"\",\"type\":\"tuple\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"addresspayable\",\"name\":\"to\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"}],\"name\":\"withdraw\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"}]",
	ID:  "164520a2bc46cd3102470ea3e9cadbc9e3",
	Bin: "0x6102e0806040523461054157806158c9803803809161001e8285610545565b83398101039060e08212610541578051916001600160a01b0383168303610541576020820151906001600160a01b03821682036105415760a090603f190112610541576040519260a084016001600160401b0381118582101761052d5760405261008a60408401610568565b845261009860608401610568565b936020810194855263ffffffff6100b160808601610568565b92604083019384526100d860c06100ca60a08901610568565b976060860198895201610568565b908160808501526040516100ed604082610545565b6006815260208101906575736e6f646560d01b825260405191610111604084610545565b600183526020830191603160f81b835261012a816107ec565b6101205261013784610992565b61014052519020918260e05251902080610100524660a0526040519060208201927f8b73c3c69bb8fe3d512ecc4cf759cc79239f7b179b0ffacaa9a75d522b39400f8452604083015260608201524660808201523060a082015260a081526101a060c082610545565b5190206080523060c0526101b2610579565b60208151910120610160526101c561065d565b60208151910120610180526101d8610730565b60206102236101e5610579565b604051928391816101ff81850197888151938492016107cb565b8301610213825180938580850191016107cb565b010103601f198101835282610545565b5190206101a052610232610730565b60456102cb61023f61065d565b6020610249610579565b6102bc604051958694848601987f52656e6577616c28466f726d6174696f6e206e6578742c5265766973696f6e208a52646c6173742960d81b60408801526102998151809288868b0191016107cb565b86016102ad825180938886850191016107cb565b010191828151948592016107cb565b0103601f198101835282610545565b5190206101c0526102da61065d565b60405161033a60428260208101947f436c6f7365285265766973696f6e206c6173742c75696e743430206578706972865261792960f01b604083015261032981518092602086860191016107cb565b81010301601f198101835282610545565b5190206101e05261020052166102205263ffffffff825116801590811561051b575b508015610507575b80156104f8575b80156104e5575b6104d75763ffffffff948580949281936102405251166102605251166102805251166102a05251166102c052604051614df29081610ad7823960805181614c4c015260a05181614d03015260c05181614c16015260e05181614c9b01526101005181614cc101526101205181610e0001526101405181610e2a015261016051816144770152610180518181816113b701528181611d8f01526135ab01526101a0518161486e01526101c051816114ff01526101e05181611e5d0152610200518181816107c10152818161124c01528181612324015281816128090152818161404f01526143a4015261022051818181610a8b015261209001526102405181818161051a01528181610fc001526112ec01526102605181818161057a01528181611fe50152613aba0152610280518181816105c1015281816120120152613afc01526102a05181818161038201528181611130015261203c01526102c051816120690152f35b62f23f9f60e61b5f5260045ffd5b5062278d0063ffffffff86511611610372565b5063ffffffff8551161561036b565b50630966018063ffffffff82511611610364565b905063ffffffff82511611155f61035c565b634e487b7160e01b5f52604160045260245ffd5b5f80fd5b601f909101601f19168101906001600160401b0382119082101761052d57604052565b519063ffffffff8216820361054157565b6040519061058860e083610545565b60a882526772616c526174652960c01b60c0837f5465726d7328616464726573732072656e7465722c75696e7438302070726f6f60208201527f664665652c61646472657373207369676e65722c75696e74383020636f6e747260408201527f6163744665652c616464726573732061756469746f722c75696e74333220707260608201527f6f6f6657696e646f772c75696e7438302075706c6f616450726963652c75696e60808201527f74383020646f776e6c6f616450726963652c75696e74383020636f6c6c61746560a08201520152565b6040519061066c60c083610545565b609582527f74383020636f6c6c61746572616c41745269736b29000000000000000000000060a0837f5265766973696f6e2875696e74363420636f6e747261637449642c75696e743660208201527f34206e756d6265722c6279746573333220726f6f742c75696e7433322073656360408201527f746f72732c75696e7433322063617061636974792c75696e7438302073746f7260608201527f616765506169642c75696e7438302062616e647769647468506169642c75696e60808201520152565b6040519061073f60a083610545565b606b82526a743430206578706972792960a81b6080837f466f726d6174696f6e285465726d73207465726d732c6164647265737320686f60208201527f73742c75696e7433322073697a652c75696e74343020656e642c75696e74383060408201527f2073746f7261676550726963652c75696e743830206465706f7369742c75696e60608201520152565b5f5b8381106107dc5750505f910152565b81810151838201526020016107cd565b908151602081105f14610865575090601f815111610826576020815191015160208210610817571790565b5f198260200360031b1b161790565b6044604051809263305a27a960e01b82526020600483015261085781518092816024860152602086860191016107cb565b601f01601f19168101030190fd5b6001600160401b03811161052d57600254600181811c91168015610988575b602082101461097457601f8111610935575b50602092601f82116001146108d457928192935f926108c9575b50508160011b915f199060031b1c19161760025560ff90565b015190505f806108b0565b601f1982169360025f52805f20915f5b86811061091d5750836001959610610905575b505050811b0160025560ff90565b01515f1960f88460031b161c191690555f80806108f7565b919260206001819286850151815501940192016108e4565b818111156108965760025f5260205f20601f80840160051c809201920160051c03905f5b828110610967575050610896565b5f82820155600101610959565b634e487b7160e01b5f52602260045260245ffd5b90607f1690610884565b908151602081105f146109bd575090601f815111610826576020815191015160208210610817571790565b6001600160401b03811161052d57600354600181811c91168015610acc575b602082101461097457601f8111610a8d575b50602092601f8211600114610a2c57928192935f92610a21575b50508160011b915f199060031b1c19161760035560ff90565b015190505f80610a08565b601f1982169360035f52805f20915f5b868110610a755750836001959610610a5d575b505050811b0160035560ff90565b01515f1960f88460031b161c191690555f8080610a4f565b91926020600181928685015181550194019201610a3c565b818111156109ee5760035f5260205f20601f80840160051c809201920160051c03905f5b828110610abf5750506109ee565b5f82820155600101610ab1565b90607f16906109dc56fe6080806040526004361015610012575f80fd5b5f905f3560e01c90816305a9b786146128385750806306433b1b146127f45780630a5c1662146127c557806314f393b51461258c578063212e375014612265578063219d64b8146120f857806322228560146120d65780632713f36e14611f995780632b1a3d0014611c315780632fdf3de31461131b5780634226b1bf146112d65780634c125e79146110d557806368b094c314610f315780636fd10bff14610f1a5780637580725014610ee257806384b0196e14610de6578063871c053014610d0f5780638736381a14610ce9578063888115c614610ccb5780638d5eaf9c14610c985780638de2d39614610c7a5780639035ae68146108f65780639a55f9b1146108da578063ae3e0f02146108be578063b11c26a6146106d1578063b1724b46146106b2578063d89135cd14610694578063f2f8e9df146104d7578063f340fa0114610499578063f3fef3a3146103f0578063fc7e47461461032f5763ffd704d21461017e575f80fd5b3461032c57602036600319011261032c57610197612d30565b6101a081614591565b906005820191825465ffffffffffff8160501c166101008101809111610318574311156102fc5760c81c60ff16600381146102e0576001019260ff84116102cc57805465ffffffffffff60501b19164360501b65ffffffffffff60501b16178155805464ffffffffff60a81b19811660c886901b60ff60c81b1690811760ff60c81b199092161760a890811c63ffffffff16600101901b63ffffffff60a81b1617815554905460f81c9060078210156102b8577f178e00919e90a0a59f1e7662602701a1714611b2c943176fc93d863c7556f44992600260809364ffffffffff6001600160401b0394600560ff6040519a63ffffffff8460a81c168c52161b60208a0152861c1660408801521460608601521692a280f35b634e487b7160e01b85526021600452602485fd5b634e487b7160e01b85526011600452602485fd5b63c696182760e01b85526001600160401b038316600452602485fd5b6308e90cdd60e41b85526001600160401b038316600452602485fd5b634e487b7160e01b86526011600452602486fd5b80fd5b50602036600319011261032c57610344612d30565b61034d816133fb565b80546001600160a01b031633036103d4576103d1916103c4826103ad6103a864ffffffffff60026103c99701541663ffffffff7f0000000000000000000000000000000000000000000000000000000000000000169061305e565b61342d565b6001600160501b03600182015460501c1692614650565b6131c3565b3490336139c7565b80f35b631f3484cd60e31b83526001600160401b038216600452602483fd5b503461032c57604036600319011261032c576004356001600160a01b038116908190036104955760243590801561048657828083819493610432839533614603565b6040518181528260208201527fd1c19fbcd4551a5edfb66d43d2e337c04837afda3482b42bdf569a8fccdae5fb60403392a25af161046e6132dc565b50156104775780f35b6312171d8360e31b8152600490fd5b63d92e233d60e01b8352600483fd5b5080fd5b50602036600319011261032c576104ae612e4e565b6001600160a01b038116156104c8576103d1903490614413565b63d92e233d60e01b8252600482fd5b503461032c5736600319016101608112610495576101201361032c576101243563ffffffff811680910361049557610144359063ffffffff8216809203610629577f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03163303610685576004356001600160a01b03811690818103610681575015908115610662575b8115610659575b5061064a5763ffffffff7f000000000000000000000000000000000000000000000000000000000000000016811090811561063c575b5061062d5760a43563ffffffff81168082036106295763ffffffff7f000000000000000000000000000000000000000000000000000000000000000016811091821561061a575b505061060b5760206105fb613c1c565b65ffffffffffff60405191168152f35b6331be80cd60e01b8152600490fd5b62278d00925050115f806105eb565b8280fd5b634d84c2e960e01b8152600490fd5b63096601809150115f6105a4565b6357de4d5f60e11b8252600482fd5b9050155f61056e565b90506044356001600160a01b0381169081810361068157501590610567565b8480fd5b63f579222d60e01b8352600483fd5b503461032c578060031936011261032c576020600154604051908152f35b503461032c578060031936011261032c57602060405163096601808152f35b503461032c57604036600319011261032c576106eb612d30565b906024359160ff831690818403610629576001600160401b03168083526005602052604083208054908160f81c60078110156108aa5760048114158061089f575b610883575060a082901c65ffffffffffff168552600660205260408520546001600160a01b0316330361086f5783158015610865575b6108565760020180548060f81c61084257859660ff60f81b9060f81b169060018060f81b031617905560018060a01b031680917faa2684cd74451805976a0f8c1aca4cf9bc35a5533ef337ca9356f16a32138abb6020604051868152a37f00000000000000000000000000000000000000000000000000000000000000006001600160a01b031691823b1561083d57604484928360405195869485936335dc920d60e21b8552600485015260248401525af18015610832576108215750f35b8161082b91612f43565b61032c5780f35b6040513d84823e3d90fd5b505050fd5b639d50bb8d60e01b86526004849052602486fd5b63068f264160e31b8552600485fd5b5060058411610762565b63729b7a4960e11b85526004839052602485fd5b8561089d6044928663ece4eacd60e01b8452600452612d5a565bfd5b50600581141561072c565b634e487b7160e01b86526021600452602486fd5b503461032c578060031936011261032c57602060405160038152f35b503461032c578060031936011261032c57602060405160058152f35b503461032c57606036600319011261032c57610910612d30565b906024356044356001600160401b03811161062957610933903690600401612e21565b92909161093f85614591565b9281158015610c67575b610c4b5760038401549160028501549563ffffffff8760881c1696600587019465ffffffff0000600560ff885460c81c161b93959260781c1698808a04620100001490151715610c375760019887948115905f198301945b868810610b4f575050505050505050610b4057825460f81c6007811015610b2c57600203610a47578315610a2b5793610a21929163ffffffff6020965460a81c1690604051918252868201527f5e37b633385f745fcd55dc19b77f27909dc6beac6ea9d749dcb3d858a3bbe7cd60406001600160401b03841692a26140d5565b6040519015158152f35b6361ecc84360e01b82526001600160401b038516600452602482fd5b916020949150835f14610b1c576001600160401b037f5e37b633385f745fcd55dc19b77f27909dc6beac6ea9d749dcb3d858a3bbe7cd92604092610ab163ffffffff7f0000000000000000000000000000000000000000000000000000000000000000164261305e565b86546001600160d81b031660d89190911b6001600160d81b031916179586905580546001600160f81b0316600160f91b178155610b02610af0826148ea565b915482906001600160a01b0316614413565b63ffffffff84519660a81c168652878601521692a2610a21565b90610b279250613e1b565b610a21565b634e487b7160e01b83526021600452602483fd5b63320b6c1d60e21b8252600482fd5b82604099969798995160208101908482528b604082015260408152610b75606082612f43565b51902090610c2357849006906040518c815360408260018301376041812090604093600182538a90815b610bde57505050878311610bcf578603610bc5575b9581900398600101979695016109a1565b9a9c508c9a610bb4565b63320b6c1d60e21b8d5260048dfd5b8181106001821617610bf9575b60011c9060011c9081610b9f565b949260208660051b1690600182850101526021848601359184030152602060418320930194610beb565b634e487b7160e01b8c52601260045260248cfd5b634e487b7160e01b87526011600452602487fd5b637bb2dd7360e11b83526001600160401b038616600452602483fd5b50610c72848761334d565b821415610949565b503461032c578060031936011261032c576020604051620aae608152f35b503461032c57602036600319011261032c576001600160401b036040602092600435815260078452205416604051908152f35b503461032c578060031936011261032c57602060405162278d008152f35b503461032c578060031936011261032c57602065ffffffffffff60045416604051908152f35b503461032c57602036600319011261032c5760043565ffffffffffff81168091036104955761012091604091610d43612f64565b5081526006602052206001600160501b03600360405192610d6384612f0c565b82815460018060a01b038116865260a01c16602085015282600182015460018060a01b038116604087015260a01c16606085015263ffffffff600282015460018060a01b038116608087015260a01c1660a0850152015481811660c0840152818160501c1660e084015260a01c16610100820152610de46040518092612d68565bf35b503461032c578060031936011261032c57610e8690610e247f0000000000000000000000000000000000000000000000000000000000000000614a1d565b90610e4e7f0000000000000000000000000000000000000000000000000000000000000000614b43565b906020610e9460405193610e628386612f43565b8385525f368137604051968796600f60f81b885260e08589015260e0880190612e9d565b908682036040880152612e9d565b904660608601523060808601528260a086015284820360c08601528080855193848152019401925b828110610ecb57505050500390f35b835185528695509381019392810192600101610ebc565b503461032c57602036600319011261032c576020906040906001600160a01b03610f0a612e4e565b1681528083522054604051908152f35b503461032c576103d1610f2c36612ded565b6131ff565b5060e036600319011261032c57610f46612d30565b906024359065ffffffffffff82169081830361032c576044356001600160a01b03811692908381036106295760643563ffffffff811681036110d1576084359563ffffffff87168097036106815760a435916001600160501b03831683036110cd5760c435936001600160501b038516988986036110c9577f00000000000000000000000000000000000000000000000000000000000000006001600160a01b031633036110ba579460609460209b946001600160401b039461103b9464ffffffffff6110347f6e17016cbb169e1f0e2a8c71eecc5ac2884b291850dec35dc69b1da609b484419b4261305e565b16926144b3565b16808652600589526040862080546001600160f81b0316600160f81b17905596879461108561107261106d84346131c3565b6138d8565b87895260058c52600160408a20016131d0565b86526006895260018060a01b03604087205416956001600160401b0360405193168352898301526040820152a4604051908152f35b63f579222d60e01b8852600488fd5b8780fd5b8580fd5b8380fd5b503461032c57602036600319011261032c576110ef612d30565b906110f9826133fb565b65ffffffffffff815460a01c168252600660205260018060a01b0360408320541661115664ffffffffff60028401541663ffffffff7f0000000000000000000000000000000000000000000000000000000000000000169061305e565b4211908115806112cc575b6112b05761123a906001600160501b038596845f146112a6576112328280600189015460501c165b88546001600160f81b0316600360f91b178955600154911692906111ae90849061305e565b60015561122c60018901938a7fd821cd004177d5c3249d413c27c2cf703cf6c2866d49e2a186799b95739196b860a06001600160401b038854968a808960501c16986111fa888b6131c3565b6040519760068952602089015260408801521660608601528560808601521692a289546001600160a01b0316926131c3565b90614413565b541690614413565b6112415750f35b546001600160a01b037f000000000000000000000000000000000000000000000000000000000000000081169116813b156112a257829160248392604051948593849263170bc01960e11b845260048401525af18015610832576108215750f35b5050fd5b6112328288611189565b63729b7a4960e11b84526001600160401b038516600452602484fd5b5080331415611161565b503461032c578060031936011261032c576040517f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03168152602090f35b50366003190190610340821261032c576101e0821261032c57610100366101e319011261032c576102e4356001600160401b03811161049557611362903690600401612e21565b929091610304356001600160401b03811161049557611385903690600401612e21565b610324949194356001600160401b0381116110d1576113a8903690600401612e21565b906113b1614727565b604051977f000000000000000000000000000000000000000000000000000000000000000060208a01526101e4356001600160401b0381168091036110c95760408a015261020435956001600160401b03871687036110c9576001600160401b03871660608b015261022435998a6080820152610244359763ffffffff89168903611bad5763ffffffff891660a0830152610264359663ffffffff88168814159687611c2d5763ffffffff891660c085015261028435996001600160501b038b168b03611c29576001600160501b038b1660e08601526102a435976001600160501b0389168903611c25576001600160501b0389166101008701526102c435956001600160501b0387168703611c215761154894939291611541916001600160501b03891661012082015261012081526114ed61014082612f43565b602081519101206040519060208201927f000000000000000000000000000000000000000000000000000000000000000084526040830152606082015260608152611539608082612f43565b5190206148c4565b9788613a2f565b611558611553613004565b613dd3565b986001600160401b0360028b015492818460481c169182911610611c0f57506115c66115b66001600160501b03600160408f8f65ffffffffffff905460a01c168152600660205220015460a01c166001600160501b038c169061305e565b6001600160501b0388169061305e565b9260018b0154936001600160501b03851610938415611bf5575b50508215611bdf575b508115611bc0575b50611bb15760039798999a6116ad9188549365ffffffffffff8560a01c168c52600660205260408c206001600160501b036040519c8d9261163184612f0c565b82815460018060a01b038116865260a01c1660208501526001810154938360018060a01b0386169586604084015260a01c16606082015260a063ffffffff6002840154600180841b0381166080850152821c1691015201548d60c08383169101528d60e0838360501c1691015260a01c166101008d0152614104565b6116b561306b565b6001600160a01b0382811691161480159190611b82575b8115611b63575b50611b54576116e0613004565b91611b2d579063ffffffff6001600160501b038085946117079796501694169216906142ae565b9094816004356001600160a01b03811690036110cd5784516001600160a01b039081169060043516819003611b3e575b5050610120136110d1576040519261174e84612f0c565b60043584526024356001600160501b03811681036110cd5760208501526044356001600160a01b03811681036110cd5760408501526064356001600160501b03811681036110cd5760608501526084356001600160a01b03811681036110cd57608085015260a43563ffffffff811681036110cd5760a085015260c4356001600160501b03811681036110cd5760c085015260e4356001600160501b03811681036110cd5760e085015261010435936001600160501b03851685036110cd57611820818661010061182694015261446a565b9161446a565b03611b315765ffffffffffff825460a01c165b611841613004565b95908190610124356001600160a01b0381169003611b2d57610144359063ffffffff821682036110c9576101643564ffffffffff81168103611b29576001600160501b0361018435166101843503611b29576001600160501b036101a435166101a43503611b295761199795949261198294926118cc926101a43592610184359261012435906144b3565b986001600160401b03604051918a83521660208201526001600160501b036101a4351660408201528960018060a01b036101243516917f6e17016cbb169e1f0e2a8c71eecc5ac2884b291850dec35dc69b1da609b4844160606001600160401b0360018060a01b0360043516941692a433610124356001600160a01b031603611b195761195b9150349061305e565b6001600160401b038816875260056020526119796040882089614650565b610124356139c7565b6001600160501b036101a435166004356139c7565b600201805465ffffffffffff60c81b191660c885901b65ffffffffffff60c81b161790556001600160401b0383168252600560205260408220916119ea6119dc6131ae565b64ffffffffff4291166131c3565b92611a0f8463ffffffff6119fc6130d7565b166001600160501b0361018435166149c2565b95611a18613096565b6001600160501b03611a3381611a2c6130ad565b168a61305e565b911610611aec5793602096936001600160501b039384806004611ad496611adb9a611aac611a5f6130d7565b60028401805463ffffffff60881b191660889290921b63ffffffff60881b16919091178155611a8c6130d7565b815463ffffffff60a81b191660a89190911b63ffffffff60a81b16179055565b6003820155019716168519875416178655508363ffffffff611acc6130d7565b1691166149c2565b1690613497565b6001600160401b0360405191168152f35b602483611b0a896001600160501b03611b036130ad565b169061305e565b63ef36cff960e01b8252600452fd5b50611b243433614413565b61195b565b8880fd5b8680fd5b611b39613c1c565b611839565b611b49929350614413565b83906101205f611737565b635e99b87360e01b8752600487fd5b905064ffffffffff80611b746131ae565b9260d01c169116105f6116d3565b90506101443563ffffffff811690818103611bad575063ffffffff611ba56130d7565b1611906116cc565b8980fd5b632b55cedd60e11b8852600488fd5b905084611b295763ffffffff9060281c1663ffffffff8616115f6115f1565b5f965063ffffffff8881169116119150856115e9565b60501c6001600160501b0390811691161192505f806115e0565b630a27afa560e31b8c5260045260248bfd5b8e80fd5b8d80fd5b8c80fd5b8b80fd5b503461032c5736600319016101608112610495576101001361032c576101043564ffffffffff811680910361049557610124356001600160401b03811161062957611c80903690600401612e21565b610144356001600160401b03811161068157611ca0903690600401612e21565b929091611cae611553612fee565b93611cb88661342d565b602435946001600160401b03861695868103611b29576002820154926001600160401b038460481c16808910611f87575065ffffffffffff835460a01c168a5260066020526001600160501b03600160408c20015460a01c169660a435936001600160501b03851698898603611c295789611d329161305e565b998c60c435976001600160501b0389169c8d8a03610629578d611d549161305e565b6001850154906001600160501b03821610928315611f56575b50508115611f1e575b8115611ef4575b50611ee5578c906040519060208201967f000000000000000000000000000000000000000000000000000000000000000088526004356001600160401b038116809103610681576040840152506060820152604435608082015260643563ffffffff81168091036106295760a08201526084359863ffffffff8a169a8b8b036110d1578b60c08401528c60e08401528d61010084015260e4356001600160501b038116809103610681576103d19f611ed49985611e9793610120611ec69801526101208152611e4e61014082612f43565b519020906040519060208201927f000000000000000000000000000000000000000000000000000000000000000084526040830152606082015260608152611539608082612f43565b945460a081901c65ffffffffffff168552600660205260409094206001015485906001600160a01b0316614104565b6001600160a01b031661416f565b611edc612fee565b9250505061424d565b632b55cedd60e11b8d5260048dfd5b905060843563ffffffff811691828203611f1a5763ffffffff915060281c16105f611d7d565b8f80fd5b90508d6064359063ffffffff8216918281036104955750506084359063ffffffff821691828103611f5157501190611d76565b508f80fd5b909192505060e4356001600160501b03811691828203611f51576001600160501b03915060501c1610905f8f611d6d565b630a27afa560e31b8b5260045260248afd5b503461032c578060031936011261032c576080604051611fb881612f28565b828152826020820152826040820152826060820152015260a0604051611fdd81612f28565b63ffffffff807f00000000000000000000000000000000000000000000000000000000000000001691828152816020820191817f00000000000000000000000000000000000000000000000000000000000000001683528160408201817f00000000000000000000000000000000000000000000000000000000000000001681528160806060850194827f00000000000000000000000000000000000000000000000000000000000000001686520195817f000000000000000000000000000000000000000000000000000000000000000016875260405198895251166020880152511660408601525116606084015251166080820152f35b503461032c57602036600319011261032c576103d16120f3612d30565b6130fc565b503461032c5761210736612ded565b6121108161301b565b6001600160401b0381169182845260056020526040842091825460f81c60078110156108aa57600314908115612256575061215864ffffffffff600585015460801c1661342d565b6121646020830161301b565b60028401926001600160401b03845492818460481c16918291161461224457506003850154604082013514918261221d575b506121a190856134c6565b81612214575b506121b0578380f35b5481546001600160f81b0316600160f91b1782557fb94276a3e39340009a62a01f3a850c283d40e0a253fe0f9e67127c961b5a34619160409160481c6001600160401b031690612202610af0826148ea565b82519182526020820152a25f80808380f35b9050155f6121a7565b81925063ffffffff8061223560606121a195016130eb565b9260881c169116149190612196565b630a27afa560e31b8852600452602487fd5b61225f90613dd3565b50612158565b50366003190161022081126124d0576101e0136124d0576101e4356001600160401b0381116124d05761229c903690600401612e21565b61020435906001600160401b0382116124d0576122c06122d8923690600401612e21565b916122d16122cc614727565b6148c4565b9485613a2f565b805f5260076020526001600160401b0360405f205416612565576122fa61306b565b60405163c3c5a54760e01b81526001600160a01b03918216600482015290602090829060249082907f0000000000000000000000000000000000000000000000000000000000000000165afa90811561255a575f9161251f575b50156124f757612362613096565b6001600160501b03806123736130ad565b169116106124d457612383613c1c565b5f929091610124356001600160a01b03811692918382036124d057610144359163ffffffff831683036124d057610164359264ffffffffff841684036124d05761018435966001600160501b03881688036124d0576101a435976001600160501b03891695868a036124d0576123fb93858b946144b3565b6004356001600160a01b038116979194918882036124d057602099604098806001600160401b0389169b8c7f6e17016cbb169e1f0e2a8c71eecc5ac2884b291850dec35dc69b1da609b4844160608e515f815260205f908201528f8b90820152a433036124b357506124939495965061248d5f97889561248734925b8d895260058f528c892090614650565b906139c7565b506139c7565b81526007845220805467ffffffffffffffff191682179055604051908152f35b61248d90889561248761249398996124cb3433614413565b612477565b5f80fd5b6001600160501b036124e46130ad565b63ef36cff960e01b5f521660045260245ffd5b6124ff61306b565b631412f2f560e11b5f9081526001600160a01b0391909116600452602490fd5b90506020813d602011612552575b8161253a60209383612f43565b810103126124d0575180151581036124d0575f612354565b3d915061252d565b6040513d5f823e3d90fd5b5f5260076020526001600160401b0360405f2054166306f1f29b60e11b5f5260045260245ffd5b61259536612ded565b61259e8161301b565b6125a7816133ad565b80549265ffffffffffff8460a01c165f52600660205260405f209360018060a01b03855416331415806127ae575b6127925764ffffffffff5f199160d01c160164ffffffffff81116127625764ffffffffff612603911661342d565b61261e6005830191612618835460d81c613449565b836134c6565b6002820163ffffffff815460881c1615612776576001600160501b03855460a01c1648620aae600290620aae60820448036127625784546001600160f81b0316600360f81b178555808218908210021894612678866138d8565b6001600160501b03166001600160501b0319845416178355600160a01b6001900381541633141583549060ff60d01b9060d01b169060ff60d01b19161783556002015460a01c63ffffffff1642906126cf9161305e565b825464ffffffffff60801b191660809190911b64ffffffffff60801b161782555460481c6001600160401b0316905460801c64ffffffffff16604051918252846020830152604082015233906001600160401b0384169060607f13be1d400140940128c7218d6a3540f8f7185629071050b4b966a900000e82bb91a361275491613909565b343391612760926139c7565b005b634e487b7160e01b5f52601160045260245ffd5b6001600160401b038463ec98d4a960e01b5f521660045260245ffd5b6001600160401b038463729b7a4960e11b5f521660045260245ffd5b5060028501546001600160a01b03163314156125d5565b346124d05760203660031901126124d05760406127e86127e3612d30565b612fa7565b82519182526020820152f35b346124d0575f3660031901126124d0576040517f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03168152602090f35b346124d05760203660031901126124d0576001600160401b03905f61030061285e612d30565b9261286881612edc565b8281528260208201528260408201528260608201528260808201528260a08201528260c08201528260e08201528261010082015282610120820152826101408201528261016082015282610180820152826101a0820152826101c0820152826101e08201528261020082015282610220820152826102408201528261026082015282610280820152826102a0820152826102c0820152826102e0820152015261290f612f64565b50165f52600560205260405f206040519061292982612edc565b80546001600160a01b038116835260a081901c65ffffffffffff16602084015260d081901c64ffffffffff16604084015260f81c906007821015612d1c5760059160608401526001600160501b0360018201548181166080860152818160501c1660a086015260a01c1660c0840152600281015464ffffffffff811660e085015263ffffffff8160281c166101008501526001600160401b038160481c1661012085015263ffffffff8160881c1661014085015263ffffffff8160a81c1661016085015265ffffffffffff8160c81c1661018085015260f81c6101a084015260038101546101c08401526001600160501b0360048201548181166101e0860152818160501c1661020086015260a01c1661022084015201546001600160501b03811661024083015265ffffffffffff8160501c1661026083015264ffffffffff8160801c1661028083015263ffffffff8160a81c166102a083015260ff8160c81c166102c083015260ff8160d01c1615156102e083015260d81c61030082015265ffffffffffff6020820151165f52600660205260405f206001600160501b03600360405192612ad884612f0c565b82815460018060a01b038116865260a01c16602085015282600182015460018060a01b038116604087015260a01c16606085015263ffffffff600282015460018060a01b038116608087015260a01c1660a0850152015481811660c0840152818160501c1660e084015260a01c166101008201526040519060018060a01b03835116825265ffffffffffff602084015116602083015264ffffffffff60408401511660408301526060830151906007821015612d1c5764ffffffffff61030061044095610de49460608701526001600160501b0360808201511660808701526001600160501b0360a08201511660a08701526001600160501b0360c08201511660c08701528260e08201511660e087015263ffffffff610100820151166101008701526001600160401b036101208201511661012087015263ffffffff6101408201511661014087015263ffffffff6101608201511661016087015265ffffffffffff6101808201511661018087015260ff6101a0820151166101a08701526101c08101516101c08701526001600160501b036101e0820151166101e08701526001600160501b03610200820151166102008701526001600160501b03610220820151166102208701526001600160501b036102408201511661024087015265ffffffffffff61026082015116610260870152826102808201511661028087015263ffffffff6102a0820151166102a087015260ff6102c0820151166102c08701526102e081015115156102e0870152015116610300840152610320830190612d68565b634e487b7160e01b5f52602160045260245ffd5b600435906001600160401b03821682036124d057565b35906001600160401b03821682036124d057565b6007811015612d1c57602452565b6001600160501b03610100809260018060a01b03815116855282602082015116602086015260018060a01b03604082015116604086015282606082015116606086015260018060a01b03608082015116608086015263ffffffff60a08201511660a08601528260c08201511660c08601528260e08201511660e0860152015116910152565b60206003198201126124d057600435906001600160401b0382116124d0576101409082900360031901126124d05760040190565b9181601f840112156124d0578235916001600160401b0383116124d057602083818601950101116124d057565b600435906001600160a01b03821682036124d057565b35906001600160a01b03821682036124d057565b359063ffffffff821682036124d057565b35906001600160501b03821682036124d057565b91908251928382525f5b848110612ec7575050825f602080949584010152601f8019910116010190565b80602080928401015182828601015201612ea7565b61032081019081106001600160401b03821117612ef857604052565b634e487b7160e01b5f52604160045260245ffd5b61012081019081106001600160401b03821117612ef857604052565b60a081019081106001600160401b03821117612ef857604052565b90601f801991011681019081106001600160401b03821117612ef857604052565b60405190612f7182612f0c565b5f610100838281528260208201528260408201528260608201528260808201528260a08201528260c08201528260e08201520152565b906001600160401b0382165f52600560205260405f2091612fc78361330b565b15612fe65760ff6005612fdb85829461334d565b94015460c81c161b90565b505f91508190565b6004356001600160401b03811681036124d05790565b6101e4356001600160401b03811681036124d05790565b356001600160401b03811681036124d05790565b9064ffffffffff8091169116039064ffffffffff821161276257565b8181029291811591840414171561276257565b9190820180921161276257565b610124356001600160a01b03811681036124d05790565b356001600160a01b03811681036124d05790565b6101a4356001600160501b03811681036124d05790565b6064356001600160501b03811681036124d05790565b356001600160501b03811681036124d05790565b6102443563ffffffff811681036124d05790565b3563ffffffff811681036124d05790565b6001600160401b0381165f52600560205260405f2090815460f81c6007811015612d1c5760031461318157613130816133ad565b5061313a82613e9d565b600181018091116127625761314e90613449565b600282015460881c63ffffffff1661316c579061316a916140d5565b565b64ffffffffff61316a925460d01c1690613ed9565b9064ffffffffff600582015460801c169160018301809311612762576131a961316a93613449565b613e1b565b6101643564ffffffffff811681036124d05790565b9190820391821161276257565b805469ffffffffffffffffffff60501b191660509290921b69ffffffffffffffffffff60501b16919091179055565b6132088161301b565b9061321282613dd3565b80549091906001600160a01b03811633036132a5579061323e64ffffffffff6132449360d01c16613449565b826134c6565b63ffffffff600282015460881c161561329c5761316a9161329764ffffffffff61326d84613e9d565b60058501805464ffffffffff60801b19169290911660801b64ffffffffff60801b16919091179055565b613909565b61316a916140d5565b6001600160401b0384631f3484cd60e31b5f521660045260245ffd5b6001600160401b038111612ef857601f01601f191660200190565b3d15613306573d906132ed826132c1565b916132fb6040519384612f43565b82523d5f602084013e565b606090565b65ffffffffffff600582015460501c1615159081613327575090565b90505460f81c6007811015612d1c5760028114908115613345575090565b600391501490565b90600501549065ffffffffffff8260501c16409182155f14613370575050505f90565b63ffffffff906001600160401b03604051936020850195865216604084015260a81c166060820152606081526133a7608082612f43565b51902090565b6001600160401b031690815f52600560205260405f2091825460f81c906007821015612d1c57600282036133df575050565b63ece4eacd60e01b5f526004526133f69150612d5a565b60445ffd5b6001600160401b031690815f52600560205260405f2091825460f81c906007821015612d1c57600182036133df575050565b8042116134375750565b63348f2b4160e11b5f5260045260245ffd5b8042106134535750565b630a8d68c960e21b5f5260045260245ffd5b903590601e19813603018212156124d057018035906001600160401b0382116124d0576020019181360383136124d057565b805469ffffffffffffffffffff60a01b191660a09290921b69ffffffffffffffffffff60a01b16919091179055565b60208201906134d48261301b565b9260028201918254946001600160401b03808760481c169116146138d1576134fb8461301b565b6001600160401b03845491818360481c1691829116106138bf575065ffffffffffff825460a01c165f5260066020526001600160501b03600160405f20015460a01c169061355860a08501926001600160501b03611b03856130c3565b9061357260c08601926001600160501b03611b03856130c3565b906001850154916001600160501b03831610918215613898575b50811561386e575b811561384c575b5061383d576040519160208301957f000000000000000000000000000000000000000000000000000000000000000087526135d586612d46565b6001600160401b031660408501526135ec88612d46565b6001600160401b0316606085015260408601359687608086015260608701996136148b612e78565b63ffffffff1660a0870152608088019161362d83612e78565b63ffffffff1660c088015261364185612e89565b6001600160501b031660e088015261365886612e89565b6001600160501b031661010088015260e089019661367588612e89565b6001600160501b0316610120820152610120815261369561014082612f43565b5190206136a1906148c4565b875465ffffffffffff60a082901c165f908152600660205260409020600101546001600160a01b0316826136d96101008d018d613465565b916136e393614104565b6136f16101208b018b613465565b6137059390926001600160a01b0316614104565b61370e8a61301b565b60481b67ffffffffffffffff60481b169067ffffffffffffffff60481b19161782556137398a6130eb565b825463ffffffff60881b191660889190911b63ffffffff60881b16178255613760906130eb565b815463ffffffff60a81b191660a89190911b63ffffffff60a81b1617905585600385015561378d906130c3565b92600401926001600160501b03166001600160501b03198454161783556137b3906130c3565b6137bd90836131d0565b6137c6906130c3565b6137cf91613497565b6137d89061301b565b916137e29061301b565b926137ec906130eb565b90604051936001600160401b03168452602084015263ffffffff1660408301526001600160401b03169060607f9e8038ee3ab66973ccd55df32b80ed3ae447a2582b2be8f8cba73553554dbc2191a2565b632b55cedd60e11b5f5260045ffd5b905063ffffffff80613860608088016130eb565b9260281c169116115f61359b565b905061387c606086016130eb565b63ffffffff8061388e608089016130eb565b1691161190613594565b9091506001600160501b03806138b060e089016130c3565b9260501c16911611905f61358c565b630a27afa560e31b5f5260045260245ffd5b5050505050565b6001600160501b0381116138f2576001600160501b031690565b6306dfcc6560e41b5f52605060045260245260445ffd5b60058201805465ffffffffffff60501b19164360501b65ffffffffffff60501b16178155805464ffffffffff60a81b19811660a891821c63ffffffff1660010190911b63ffffffff60a81b1617815554915460f81c906007821015612d1c576001600160401b0360809160027f178e00919e90a0a59f1e7662602701a1714611b2c943176fc93d863c7556f4499464ffffffffff6040519763ffffffff8160a81c168952600560208a0152861c1660408801521460608601521692a2565b919080821015613a2157613a0c82826103c4613a067f5615852435c3416acd6f9548e81d14646e95b7f052cd63df868a3a2d006351f6966020966131c3565b87614603565b6040519081526001600160a01b0390931692a2565b61122c9061316a93926131c3565b909392916101c43564ffffffffff81168082036124d057613a50915061342d565b6101643564ffffffffff8116908181036124d05742821115613baa57610144359163ffffffff831683036124d057613a8a915042906131c3565b906001600160a01b03613a9d6004613082565b1615908115613be5575b8115613bd6575b50613bc75763ffffffff7f0000000000000000000000000000000000000000000000000000000000000000168110908115613bb9575b50613baa5760a4613af4816130eb565b63ffffffff807f000000000000000000000000000000000000000000000000000000000000000016911610908115613b8e575b50613b7f576004356001600160a01b038116918282036124d05761012435926001600160a01b038416908185036124d05714613b705761316a9684613b6b9361416f565b61416f565b63533a0f8b60e11b5f5260045ffd5b6331be80cd60e01b5f5260045ffd5b62278d009150613ba263ffffffff916130eb565b16115f613b27565b634d84c2e960e01b5f5260045ffd5b63096601809150115f613ae4565b6357de4d5f60e11b5f5260045ffd5b63ffffffff915016155f613aae565b90506001600160a01b03613bf96044613082565b161590613aa7565b65ffffffffffff1665ffffffffffff81146127625760010190565b60045490613c3465ffffffffffff8360301c16613c01565b916bffffffffffff0000000000008360301b16906bffffffffffff00000000000019161760045565ffffffffffff82165f52600660205260405f2060043560018060a01b03811681036124d05781546001600160a01b0319166001600160a01b03919091161781556024356001600160501b03811681036124d057613cb99082613497565b600181016044356001600160a01b03811681036124d05781546001600160a01b0319166001600160a01b03919091161781556064356001600160501b03811681036124d057613d0791613497565b60028101906084356001600160a01b03811681036124d05782546001600160a01b0319166001600160a01b039190911617825560a4359163ffffffff831683036124d057805463ffffffff60a01b191660a09390931b63ffffffff60a01b169290921790915560030160c4356001600160501b03811681036124d057815469ffffffffffffffffffff19166001600160501b0391821617825560e43590811681036124d057613db690826131d0565b610104356001600160501b03811681036124d05761316a91613497565b90613ddd826133ad565b9165ffffffffffff600584015460501c16613dff575061316a6103a883613e9d565b6001600160401b0390633f7439b560e01b5f521660045260245ffd5b9061316a9165ffffffffffff825460a01c165f526006602052613e8660405f209261122c60058201549460028101549060ff64ffffffffff613e6b63ffffffff8560a01c16828b60801c1661302f565b169760d01c1615613e8b57506001600160a01b0316916148ea565b613ed9565b546001600160a01b03169290506148ea565b613ed6905465ffffffffffff8160a01c165f52600660205264ffffffffff63ffffffff600260405f20015460a01c169160d01c1661305e565b90565b6001600160401b031690815f52600560205260405f209165ffffffffffff835460a01c165f52600660205260405f2091613f6b6001600160501b03600185015460a01c16613f65600487015493613f50613f3d6001600160501b038716809561305e565b6001600160501b038760501c169061305e565b9263ffffffff60028a015460a81c1689614909565b906131c3565b926001600160501b03600186015481613f86878284166131c3565b9460a01c1691829160501c1603906001600160501b03821161276257614043947fd821cd004177d5c3249d413c27c2cf703cf6c2866d49e2a186799b95739196b860a0613fe06001600160501b036140349616948a61305e565b8a546001600160f81b0316600560f81b178b5560015461400190829061305e565b60015560405190600582525f60208301528560408301528860608301526080820152a286546001600160a01b0316614413565b546001600160a01b0316614413565b90546001600160a01b037f00000000000000000000000000000000000000000000000000000000000000008116929116823b156124d057604051635437ffa960e01b81526001600160a01b0390911660048201526bffffffffffffffffffffffff919091166024820152905f908290818381604481015b03925af1801561255a576140cb5750565b5f61316a91612f43565b9061316a91600463ffffffff600284015460a81c16920154916001600160501b03808460501c1693169161424d565b9290916141119284614983565b156141195750565b639a7d38d960e01b5f9081526001600160a01b0391909116600452602490fd5b929192614145826132c1565b916141536040519384612f43565b8294818452818301116124d0578281602093845f960137010152565b6001600160a01b038116939291338514801561423b575b6138d1576141ca6141d861419f5f969587963691614139565b6040519283916020830195630b135d3f60e11b87526024840152604060448401526064830190612e9d565b03601f198101835282612f43565b51915afa6141e46132dc565b8161422d575b8161420b575b50156141f95750565b639a7d38d960e01b5f5260045260245ffd5b90506020818051810103126124d05760200151630b135d3f60e11b145f6141f0565b9050602081511015906141ea565b5061424884848385614983565b614186565b61426b61316a946001600160401b039465ffffffffffff94846142ae565b939091165f52600560205261428d60405f209160018060a01b03835416614413565b5460a01c165f908152600660205260409020546001600160a01b0316614413565b91613f656001600160401b036143119396941695865f52600560205261430860405f209665ffffffffffff885460a01c165f526006602052614303856001600160501b03600160405f20015460a01c1661305e565b61305e565b92429187614909565b9160018101928354947fd821cd004177d5c3249d413c27c2cf703cf6c2866d49e2a186799b95739196b860a06001600160501b036143608582614359818d60501c168361305e565b9b166131c3565b97600160fa1b60018060f81b038854161787555460501c16604051906004825285602083015260408201528760608201525f6080820152a290546001600160a01b037f00000000000000000000000000000000000000000000000000000000000000008116929116823b156124d057604051635eff3b0760e11b81526001600160a01b0390911660048201526bffffffffffffffffffffffff919091166024820152905f908290818381604481016140ba565b81156144665760207f9c9e0cdb1670e88302408e5b941dc636f63a3293204694bb68910fcf3d9305f39160018060a01b031692835f525f825260405f2061445b82825461305e565b9055604051908152a2565b5050565b6040516144a260208201927f000000000000000000000000000000000000000000000000000000000000000084526040830190612d68565b61014081526133a761016082612f43565b9360029396956145629293956004549865ffffffffffff6144d5818c16613c01565b65ffffffffffff19909b169a16998a176004555f8a815260056020526040902080546001600160f81b0319166001600160a01b039097169690961760a09290921b65ffffffffffff60a01b169190911760d09190911b64ffffffffff60d01b1617845560018401805469ffffffffffffffffffff19166001600160501b0392909216919091178155613497565b019068ffffffff000000000082549160281b169064ffffffffff42169068ffffffffffffffffff191617179055565b6001600160401b031690815f52600560205260405f20916145b18361330b565b156145f15782546001600160a01b031633036145df575061316a64ffffffffff600584015460801c1661342d565b631f3484cd60e31b5f5260045260245ffd5b63619ea24b60e01b5f5260045260245ffd5b60018060a01b031690815f525f60205260405f20548181106146375790614629916131c3565b905f525f60205260405f2055565b9163f2aac13560e01b5f5260045260245260445260645ffd5b9190916146f0600184016001600160501b03815460501c166146c2865465ffffffffffff8160a01c165f5260066020526001600160501b03600360405f20015460a01c1663ffffffff64ffffffffff6146b660028c015494828087169160d01c1661302f565b169260281c16906149c2565b86546001600160f81b0316600160f91b1790965580861890861002909418936146ea856138d8565b906131d0565b7fe4b71c3ea6bff8afee099c08fe616e68b3a4e040b33e49e19c4729d5471d0b8f60206001600160401b03604051938685521692a2565b6004610120813603126124d0576147de906147d36101006040519261474b84612f0c565b61475481612e64565b845261476260208201612e89565b602085015261477360408201612e64565b604085015261478460608201612e89565b606085015261479560808201612e64565b60808501526147a660a08201612e78565b60a08501526147b760c08201612e89565b60c08501526147c860e08201612e89565b60e085015201612e89565b61010082015261446a565b610124356001600160a01b038116908181036124d057506101443563ffffffff8116908181036124d057506101643564ffffffffff8116908181036124d05750610184356001600160501b038116908181036124d057506101a435916001600160501b038316928381036124d057506101c4359364ffffffffff8516948581036124d057506040519560208701977f0000000000000000000000000000000000000000000000000000000000000000895260408801526060870152608086015260a085015260c084015260e083015261010082015261010081526133a761012082612f43565b6042906148cf614c13565b906040519161190160f01b8352600283015260228201522090565b60050180546001600160a81b031981169091556001600160501b031690565b91929064ffffffffff835460d01c16928383101561497a57614945926001600160501b03600161493f93015460a01c16946131c3565b9261304b565b8060161b90808204624000001490151715612762576723f8a24459d000009161496d9161304b565b0490818082109118021890565b50505050505f90565b9261499992614993913691614139565b90614d29565b506004811015612d1c571591826149af57505090565b6001600160a01b03918216911614919050565b906149cc9161304b565b908160161b91808304624000001490151715612762576149eb9161304b565b6723f8a24459d00000810190818111612762576723f8a24459cfffff01908111612762576723f8a24459d00000900490565b60ff8114614a635760ff811690601f8211614a545760405191614a41604084612f43565b6020808452838101919036833783525290565b632cd44ac360e21b5f5260045ffd5b506040515f6002548060011c9160018216918215614b39575b602084108314614b25578385528492908115614b065750600114614aa7575b613ed692500382612f43565b5060025f90815290917f405787fa12a823e0f2b7631cc41b3ba8828b3321ca811111fa75cd3aa3bb5ace5b818310614aea575050906020613ed692820101614a9b565b6020919350806001915483858801015201910190918392614ad2565b60209250613ed694915060ff191682840152151560051b820101614a9b565b634e487b7160e01b5f52602260045260245ffd5b92607f1692614a7c565b60ff8114614b675760ff811690601f8211614a545760405191614a41604084612f43565b506040515f6003548060011c9160018216918215614c09575b602084108314614b25578385528492908115614b065750600114614baa57613ed692500382612f43565b5060035f90815290917fc2575a0e9e593c00f959f8c92f12db2869c3395a3b0502d05e2516446f71f85b5b818310614bed575050906020613ed692820101614a9b565b6020919350806001915483858801015201910190918392614bd5565b92607f1692614b80565b307f00000000000000000000000000000000000000000000000000000000000000006001600160a01b03161480614d00575b15614c6e577f000000000000000000000000000000000000000000000000000000000000000090565b60405160208101907f8b73c3c69bb8fe3d512ecc4cf759cc79239f7b179b0ffacaa9a75d522b39400f82527f000000000000000000000000000000000000000000000000000000000000000060408201527f000000000000000000000000000000000000000000000000000000000000000060608201524660808201523060a082015260a081526133a760c082612f43565b507f00000000000000000000000000000000000000000000000000000000000000004614614c45565b8151919060418303614d5957614d529250602082015190606060408401519301515f1a90614d63565b9192909190565b50505f9160029190565b91907f7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a08411614dda579160209360809260ff5f9560405194855216868401526040830152606082015282805260015afa1561255a575f516001600160a01b03811615614dd057905f905f90565b505f906001905f90565b5050505f916003919056fea164736f6c6343000825000a",
}

// StorageContracts is an auto generated Go binding around an Ethereum contract.
type StorageContracts struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *StorageContracts) GetABI() abi.ABI {
	return c.abi
}

// NewStorageContracts creates a new instance of StorageContracts.
func NewStorageContracts() *StorageContracts {
	parsed, err := StorageContractsMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &StorageContracts{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *StorageContracts) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(address registry, address auctionHouse, (uint32,uint32,uint32,uint32,uint32) limits) returns()
func (storageContracts *StorageContracts) PackConstructor(registry common.Address, auctionHouse common.Address, limits Windows) []byte {
	enc, err := storageContracts.abi.Pack("", registry, auctionHouse, limits)
	if err != nil {
		panic(err)
	}
	return enc
}

// PackAUCTIONHOUSE is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x4226b1bf.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function AUCTION_HOUSE() view returns(address)
func (storageContracts *StorageContracts) PackAUCTIONHOUSE() []byte {
	enc, err := storageContracts.abi.Pack("AUCTION_HOUSE")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAUCTIONHOUSE is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x4226b1bf.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function AUCTION_HOUSE() view returns(address)
func (storageContracts *StorageContracts) TryPackAUCTIONHOUSE() ([]byte, error) {
	return storageContracts.abi.Pack("AUCTION_HOUSE")
}

// UnpackAUCTIONHOUSE is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x4226b1bf.
//
// Solidity: function AUCTION_HOUSE() view returns(address)
func (storageContracts *StorageContracts) UnpackAUCTIONHOUSE(data []byte) (common.Address, error) {
	out, err := storageContracts.abi.Unpack("AUCTION_HOUSE", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackCHALLENGEFEEGAS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8de2d396.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function CHALLENGE_FEE_GAS() view returns(uint256)
func (storageContracts *StorageContracts) PackCHALLENGEFEEGAS() []byte {
	enc, err := storageContracts.abi.Pack("CHALLENGE_FEE_GAS")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackCHALLENGEFEEGAS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8de2d396.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function CHALLENGE_FEE_GAS() view returns(uint256)
func (storageContracts *StorageContracts) TryPackCHALLENGEFEEGAS() ([]byte, error) {
	return storageContracts.abi.Pack("CHALLENGE_FEE_GAS")
}

// UnpackCHALLENGEFEEGAS is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x8de2d396.
//
// Solidity: function CHALLENGE_FEE_GAS() view returns(uint256)
func (storageContracts *StorageContracts) UnpackCHALLENGEFEEGAS(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("CHALLENGE_FEE_GAS", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackLEAVES is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x9a55f9b1.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function LEAVES() view returns(uint256)
func (storageContracts *StorageContracts) PackLEAVES() []byte {
	enc, err := storageContracts.abi.Pack("LEAVES")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackLEAVES is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x9a55f9b1.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function LEAVES() view returns(uint256)
func (storageContracts *StorageContracts) TryPackLEAVES() ([]byte, error) {
	return storageContracts.abi.Pack("LEAVES")
}

// UnpackLEAVES is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x9a55f9b1.
//
// Solidity: function LEAVES() view returns(uint256)
func (storageContracts *StorageContracts) UnpackLEAVES(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("LEAVES", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackMAXDURATION is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb1724b46.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function MAX_DURATION() view returns(uint256)
func (storageContracts *StorageContracts) PackMAXDURATION() []byte {
	enc, err := storageContracts.abi.Pack("MAX_DURATION")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackMAXDURATION is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb1724b46.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function MAX_DURATION() view returns(uint256)
func (storageContracts *StorageContracts) TryPackMAXDURATION() ([]byte, error) {
	return storageContracts.abi.Pack("MAX_DURATION")
}

// UnpackMAXDURATION is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xb1724b46.
//
// Solidity: function MAX_DURATION() view returns(uint256)
func (storageContracts *StorageContracts) UnpackMAXDURATION(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("MAX_DURATION", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackMAXPROOFWINDOW is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x888115c6.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function MAX_PROOF_WINDOW() view returns(uint256)
func (storageContracts *StorageContracts) PackMAXPROOFWINDOW() []byte {
	enc, err := storageContracts.abi.Pack("MAX_PROOF_WINDOW")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackMAXPROOFWINDOW is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x888115c6.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function MAX_PROOF_WINDOW() view returns(uint256)
func (storageContracts *StorageContracts) TryPackMAXPROOFWINDOW() ([]byte, error) {
	return storageContracts.abi.Pack("MAX_PROOF_WINDOW")
}

// UnpackMAXPROOFWINDOW is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x888115c6.
//
// Solidity: function MAX_PROOF_WINDOW() view returns(uint256)
func (storageContracts *StorageContracts) UnpackMAXPROOFWINDOW(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("MAX_PROOF_WINDOW", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackMAXREDRAWS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xae3e0f02.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function MAX_REDRAWS() view returns(uint256)
func (storageContracts *StorageContracts) PackMAXREDRAWS() []byte {
	enc, err := storageContracts.abi.Pack("MAX_REDRAWS")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackMAXREDRAWS is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xae3e0f02.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function MAX_REDRAWS() view returns(uint256)
func (storageContracts *StorageContracts) TryPackMAXREDRAWS() ([]byte, error) {
	return storageContracts.abi.Pack("MAX_REDRAWS")
}

// UnpackMAXREDRAWS is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xae3e0f02.
//
// Solidity: function MAX_REDRAWS() view returns(uint256)
func (storageContracts *StorageContracts) UnpackMAXREDRAWS(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("MAX_REDRAWS", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackREGISTRY is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x06433b1b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function REGISTRY() view returns(address)
func (storageContracts *StorageContracts) PackREGISTRY() []byte {
	enc, err := storageContracts.abi.Pack("REGISTRY")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackREGISTRY is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x06433b1b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function REGISTRY() view returns(address)
func (storageContracts *StorageContracts) TryPackREGISTRY() ([]byte, error) {
	return storageContracts.abi.Pack("REGISTRY")
}

// UnpackREGISTRY is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x06433b1b.
//
// Solidity: function REGISTRY() view returns(address)
func (storageContracts *StorageContracts) UnpackREGISTRY(data []byte) (common.Address, error) {
	out, err := storageContracts.abi.Unpack("REGISTRY", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackActivate is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xfc7e4746.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function activate(uint64 id) payable returns()
func (storageContracts *StorageContracts) PackActivate(id uint64) []byte {
	enc, err := storageContracts.abi.Pack("activate", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackActivate is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xfc7e4746.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function activate(uint64 id) payable returns()
func (storageContracts *StorageContracts) TryPackActivate(id uint64) ([]byte, error) {
	return storageContracts.abi.Pack("activate", id)
}

// PackAddTerms is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf2f8e9df.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function addTerms((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms, uint32 size, uint32 duration) returns(uint48)
func (storageContracts *StorageContracts) PackAddTerms(terms Terms, size uint32, duration uint32) []byte {
	enc, err := storageContracts.abi.Pack("addTerms", terms, size, duration)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAddTerms is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf2f8e9df.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function addTerms((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms, uint32 size, uint32 duration) returns(uint48)
func (storageContracts *StorageContracts) TryPackAddTerms(terms Terms, size uint32, duration uint32) ([]byte, error) {
	return storageContracts.abi.Pack("addTerms", terms, size, duration)
}

// UnpackAddTerms is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xf2f8e9df.
//
// Solidity: function addTerms((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms, uint32 size, uint32 duration) returns(uint48)
func (storageContracts *StorageContracts) UnpackAddTerms(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("addTerms", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackAward is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x68b094c3.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function award(uint64 auctionId, uint48 termsId, address host, uint32 size, uint32 duration, uint80 storagePrice, uint80 renterDeposit) payable returns(uint64 id)
func (storageContracts *StorageContracts) PackAward(auctionId uint64, termsId *big.Int, host common.Address, size uint32, duration uint32, storagePrice *big.Int, renterDeposit *big.Int) []byte {
	enc, err := storageContracts.abi.Pack("award", auctionId, termsId, host, size, duration, storagePrice, renterDeposit)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAward is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x68b094c3.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function award(uint64 auctionId, uint48 termsId, address host, uint32 size, uint32 duration, uint80 storagePrice, uint80 renterDeposit) payable returns(uint64 id)
func (storageContracts *StorageContracts) TryPackAward(auctionId uint64, termsId *big.Int, host common.Address, size uint32, duration uint32, storagePrice *big.Int, renterDeposit *big.Int) ([]byte, error) {
	return storageContracts.abi.Pack("award", auctionId, termsId, host, size, duration, storagePrice, renterDeposit)
}

// UnpackAward is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x68b094c3.
//
// Solidity: function award(uint64 auctionId, uint48 termsId, address host, uint32 size, uint32 duration, uint80 storagePrice, uint80 renterDeposit) payable returns(uint64 id)
func (storageContracts *StorageContracts) UnpackAward(data []byte) (uint64, error) {
	out, err := storageContracts.abi.Unpack("award", data)
	if err != nil {
		return *new(uint64), err
	}
	out0 := *abi.ConvertType(out[0], new(uint64)).(*uint64)
	return out0, nil
}

// PackCancel is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x4c125e79.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function cancel(uint64 id) returns()
func (storageContracts *StorageContracts) PackCancel(id uint64) []byte {
	enc, err := storageContracts.abi.Pack("cancel", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackCancel is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x4c125e79.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function cancel(uint64 id) returns()
func (storageContracts *StorageContracts) TryPackCancel(id uint64) ([]byte, error) {
	return storageContracts.abi.Pack("cancel", id)
}

// PackChallenge is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x14f393b5.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function challenge(((uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80),bytes,bytes) signed) payable returns()
func (storageContracts *StorageContracts) PackChallenge(signed SignedRevision) []byte {
	enc, err := storageContracts.abi.Pack("challenge", signed)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackChallenge is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x14f393b5.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function challenge(((uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80),bytes,bytes) signed) payable returns()
func (storageContracts *StorageContracts) TryPackChallenge(signed SignedRevision) ([]byte, error) {
	return storageContracts.abi.Pack("challenge", signed)
}

// PackClose is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2b1a3d00.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function close((uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80) last, uint40 expiry, bytes signerSignature, bytes hostSignature) returns()
func (storageContracts *StorageContracts) PackClose(last Revision, expiry *big.Int, signerSignature []byte, hostSignature []byte) []byte {
	enc, err := storageContracts.abi.Pack("close", last, expiry, signerSignature, hostSignature)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackClose is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2b1a3d00.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function close((uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80) last, uint40 expiry, bytes signerSignature, bytes hostSignature) returns()
func (storageContracts *StorageContracts) TryPackClose(last Revision, expiry *big.Int, signerSignature []byte, hostSignature []byte) ([]byte, error) {
	return storageContracts.abi.Pack("close", last, expiry, signerSignature, hostSignature)
}

// PackContractCount is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8736381a.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function contractCount() view returns(uint48)
func (storageContracts *StorageContracts) PackContractCount() []byte {
	enc, err := storageContracts.abi.Pack("contractCount")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackContractCount is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8736381a.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function contractCount() view returns(uint48)
func (storageContracts *StorageContracts) TryPackContractCount() ([]byte, error) {
	return storageContracts.abi.Pack("contractCount")
}

// UnpackContractCount is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x8736381a.
//
// Solidity: function contractCount() view returns(uint48)
func (storageContracts *StorageContracts) UnpackContractCount(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("contractCount", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackCreditOf is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x75807250.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function creditOf(address account) view returns(uint256 amount)
func (storageContracts *StorageContracts) PackCreditOf(account common.Address) []byte {
	enc, err := storageContracts.abi.Pack("creditOf", account)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackCreditOf is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x75807250.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function creditOf(address account) view returns(uint256 amount)
func (storageContracts *StorageContracts) TryPackCreditOf(account common.Address) ([]byte, error) {
	return storageContracts.abi.Pack("creditOf", account)
}

// UnpackCreditOf is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x75807250.
//
// Solidity: function creditOf(address account) view returns(uint256 amount)
func (storageContracts *StorageContracts) UnpackCreditOf(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("creditOf", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackCurrentDraw is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x0a5c1662.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function currentDraw(uint64 id) view returns(bytes32 seed, uint256 leaves)
func (storageContracts *StorageContracts) PackCurrentDraw(id uint64) []byte {
	enc, err := storageContracts.abi.Pack("currentDraw", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackCurrentDraw is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x0a5c1662.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function currentDraw(uint64 id) view returns(bytes32 seed, uint256 leaves)
func (storageContracts *StorageContracts) TryPackCurrentDraw(id uint64) ([]byte, error) {
	return storageContracts.abi.Pack("currentDraw", id)
}

// CurrentDrawOutput serves as a container for the return parameters of contract
// method CurrentDraw.
type CurrentDrawOutput struct {
	Seed   [32]byte
	Leaves *big.Int
}

// UnpackCurrentDraw is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x0a5c1662.
//
// Solidity: function currentDraw(uint64 id) view returns(bytes32 seed, uint256 leaves)
func (storageContracts *StorageContracts) UnpackCurrentDraw(data []byte) (CurrentDrawOutput, error) {
	out, err := storageContracts.abi.Unpack("currentDraw", data)
	outstruct := new(CurrentDrawOutput)
	if err != nil {
		return *outstruct, err
	}
	outstruct.Seed = *abi.ConvertType(out[0], new([32]byte)).(*[32]byte)
	outstruct.Leaves = abi.ConvertType(out[1], new(big.Int)).(*big.Int)
	return *outstruct, nil
}

// PackDeposit is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf340fa01.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function deposit(address account) payable returns()
func (storageContracts *StorageContracts) PackDeposit(account common.Address) []byte {
	enc, err := storageContracts.abi.Pack("deposit", account)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackDeposit is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf340fa01.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function deposit(address account) payable returns()
func (storageContracts *StorageContracts) TryPackDeposit(account common.Address) ([]byte, error) {
	return storageContracts.abi.Pack("deposit", account)
}

// PackDrawFinal is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6fd10bff.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function drawFinal(((uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80),bytes,bytes) signed) returns()
func (storageContracts *StorageContracts) PackDrawFinal(signed SignedRevision) []byte {
	enc, err := storageContracts.abi.Pack("drawFinal", signed)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackDrawFinal is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6fd10bff.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function drawFinal(((uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80),bytes,bytes) signed) returns()
func (storageContracts *StorageContracts) TryPackDrawFinal(signed SignedRevision) ([]byte, error) {
	return storageContracts.abi.Pack("drawFinal", signed)
}

// PackEip712Domain is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x84b0196e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function eip712Domain() view returns(bytes1 fields, string name, string version, uint256 chainId, address verifyingContract, bytes32 salt, uint256[] extensions)
func (storageContracts *StorageContracts) PackEip712Domain() []byte {
	enc, err := storageContracts.abi.Pack("eip712Domain")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackEip712Domain is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x84b0196e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function eip712Domain() view returns(bytes1 fields, string name, string version, uint256 chainId, address verifyingContract, bytes32 salt, uint256[] extensions)
func (storageContracts *StorageContracts) TryPackEip712Domain() ([]byte, error) {
	return storageContracts.abi.Pack("eip712Domain")
}

// Eip712DomainOutput serves as a container for the return parameters of contract
// method Eip712Domain.
type Eip712DomainOutput struct {
	Fields            [1]byte
	Name              string
	Version           string
	ChainId           *big.Int
	VerifyingContract common.Address
	Salt              [32]byte
	Extensions        []*big.Int
}

// UnpackEip712Domain is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x84b0196e.
//
// Solidity: function eip712Domain() view returns(bytes1 fields, string name, string version, uint256 chainId, address verifyingContract, bytes32 salt, uint256[] extensions)
func (storageContracts *StorageContracts) UnpackEip712Domain(data []byte) (Eip712DomainOutput, error) {
	out, err := storageContracts.abi.Unpack("eip712Domain", data)
	outstruct := new(Eip712DomainOutput)
	if err != nil {
		return *outstruct, err
	}
	outstruct.Fields = *abi.ConvertType(out[0], new([1]byte)).(*[1]byte)
	outstruct.Name = *abi.ConvertType(out[1], new(string)).(*string)
	outstruct.Version = *abi.ConvertType(out[2], new(string)).(*string)
	outstruct.ChainId = abi.ConvertType(out[3], new(big.Int)).(*big.Int)
	outstruct.VerifyingContract = *abi.ConvertType(out[4], new(common.Address)).(*common.Address)
	outstruct.Salt = *abi.ConvertType(out[5], new([32]byte)).(*[32]byte)
	outstruct.Extensions = *abi.ConvertType(out[6], new([]*big.Int)).(*[]*big.Int)
	return *outstruct, nil
}

// PackExpire is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x22228560.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function expire(uint64 id) returns()
func (storageContracts *StorageContracts) PackExpire(id uint64) []byte {
	enc, err := storageContracts.abi.Pack("expire", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackExpire is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x22228560.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function expire(uint64 id) returns()
func (storageContracts *StorageContracts) TryPackExpire(id uint64) ([]byte, error) {
	return storageContracts.abi.Pack("expire", id)
}

// PackForm is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x212e3750.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function form(((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80),address,uint32,uint40,uint80,uint80,uint40) formation, bytes renterSignature, bytes hostSignature) payable returns(uint64 id)
func (storageContracts *StorageContracts) PackForm(formation Formation, renterSignature []byte, hostSignature []byte) []byte {
	enc, err := storageContracts.abi.Pack("form", formation, renterSignature, hostSignature)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackForm is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x212e3750.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function form(((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80),address,uint32,uint40,uint80,uint80,uint40) formation, bytes renterSignature, bytes hostSignature) payable returns(uint64 id)
func (storageContracts *StorageContracts) TryPackForm(formation Formation, renterSignature []byte, hostSignature []byte) ([]byte, error) {
	return storageContracts.abi.Pack("form", formation, renterSignature, hostSignature)
}

// UnpackForm is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x212e3750.
//
// Solidity: function form(((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80),address,uint32,uint40,uint80,uint80,uint40) formation, bytes renterSignature, bytes hostSignature) payable returns(uint64 id)
func (storageContracts *StorageContracts) UnpackForm(data []byte) (uint64, error) {
	out, err := storageContracts.abi.Unpack("form", data)
	if err != nil {
		return *new(uint64), err
	}
	out0 := *abi.ConvertType(out[0], new(uint64)).(*uint64)
	return out0, nil
}

// PackFormedBy is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8d5eaf9c.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function formedBy(bytes32 digest) view returns(uint64 id)
func (storageContracts *StorageContracts) PackFormedBy(digest [32]byte) []byte {
	enc, err := storageContracts.abi.Pack("formedBy", digest)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackFormedBy is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8d5eaf9c.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function formedBy(bytes32 digest) view returns(uint64 id)
func (storageContracts *StorageContracts) TryPackFormedBy(digest [32]byte) ([]byte, error) {
	return storageContracts.abi.Pack("formedBy", digest)
}

// UnpackFormedBy is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x8d5eaf9c.
//
// Solidity: function formedBy(bytes32 digest) view returns(uint64 id)
func (storageContracts *StorageContracts) UnpackFormedBy(data []byte) (uint64, error) {
	out, err := storageContracts.abi.Unpack("formedBy", data)
	if err != nil {
		return *new(uint64), err
	}
	out0 := *abi.ConvertType(out[0], new(uint64)).(*uint64)
	return out0, nil
}

// PackGetContract is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x05a9b786.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function getContract(uint64 id) view returns((address,uint48,uint40,uint8,uint80,uint80,uint80,uint40,uint32,uint64,uint32,uint32,uint48,uint8,bytes32,uint80,uint80,uint80,uint80,uint48,uint40,uint32,uint8,bool,uint40) record, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms)
func (storageContracts *StorageContracts) PackGetContract(id uint64) []byte {
	enc, err := storageContracts.abi.Pack("getContract", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackGetContract is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x05a9b786.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function getContract(uint64 id) view returns((address,uint48,uint40,uint8,uint80,uint80,uint80,uint40,uint32,uint64,uint32,uint32,uint48,uint8,bytes32,uint80,uint80,uint80,uint80,uint48,uint40,uint32,uint8,bool,uint40) record, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms)
func (storageContracts *StorageContracts) TryPackGetContract(id uint64) ([]byte, error) {
	return storageContracts.abi.Pack("getContract", id)
}

// GetContractOutput serves as a container for the return parameters of contract
// method GetContract.
type GetContractOutput struct {
	Record Record
	Terms  Terms
}

// UnpackGetContract is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x05a9b786.
//
// Solidity: function getContract(uint64 id) view returns((address,uint48,uint40,uint8,uint80,uint80,uint80,uint40,uint32,uint64,uint32,uint32,uint48,uint8,bytes32,uint80,uint80,uint80,uint80,uint48,uint40,uint32,uint8,bool,uint40) record, (address,uint80,address,uint80,address,uint32,uint80,uint80,uint80) terms)
func (storageContracts *StorageContracts) UnpackGetContract(data []byte) (GetContractOutput, error) {
	out, err := storageContracts.abi.Unpack("getContract", data)
	outstruct := new(GetContractOutput)
	if err != nil {
		return *outstruct, err
	}
	outstruct.Record = *abi.ConvertType(out[0], new(Record)).(*Record)
	outstruct.Terms = *abi.ConvertType(out[1], new(Terms)).(*Terms)
	return *outstruct, nil
}

// PackGetTerms is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x871c0530.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function getTerms(uint48 termsId) view returns((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80))
func (storageContracts *StorageContracts) PackGetTerms(termsId *big.Int) []byte {
	enc, err := storageContracts.abi.Pack("getTerms", termsId)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackGetTerms is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x871c0530.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function getTerms(uint48 termsId) view returns((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80))
func (storageContracts *StorageContracts) TryPackGetTerms(termsId *big.Int) ([]byte, error) {
	return storageContracts.abi.Pack("getTerms", termsId)
}

// UnpackGetTerms is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x871c0530.
//
// Solidity: function getTerms(uint48 termsId) view returns((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80))
func (storageContracts *StorageContracts) UnpackGetTerms(data []byte) (Terms, error) {
	out, err := storageContracts.abi.Unpack("getTerms", data)
	if err != nil {
		return *new(Terms), err
	}
	out0 := *abi.ConvertType(out[0], new(Terms)).(*Terms)
	return out0, nil
}

// PackPostRevision is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x219d64b8.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function postRevision(((uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80),bytes,bytes) signed) returns()
func (storageContracts *StorageContracts) PackPostRevision(signed SignedRevision) []byte {
	enc, err := storageContracts.abi.Pack("postRevision", signed)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackPostRevision is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x219d64b8.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function postRevision(((uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80),bytes,bytes) signed) returns()
func (storageContracts *StorageContracts) TryPackPostRevision(signed SignedRevision) ([]byte, error) {
	return storageContracts.abi.Pack("postRevision", signed)
}

// PackProve is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x9035ae68.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function prove(uint64 id, bytes32 seed, bytes proof) returns(bool valid)
func (storageContracts *StorageContracts) PackProve(id uint64, seed [32]byte, proof []byte) []byte {
	enc, err := storageContracts.abi.Pack("prove", id, seed, proof)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackProve is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x9035ae68.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function prove(uint64 id, bytes32 seed, bytes proof) returns(bool valid)
func (storageContracts *StorageContracts) TryPackProve(id uint64, seed [32]byte, proof []byte) ([]byte, error) {
	return storageContracts.abi.Pack("prove", id, seed, proof)
}

// UnpackProve is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x9035ae68.
//
// Solidity: function prove(uint64 id, bytes32 seed, bytes proof) returns(bool valid)
func (storageContracts *StorageContracts) UnpackProve(data []byte) (bool, error) {
	out, err := storageContracts.abi.Unpack("prove", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackRate is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb11c26a6.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function rate(uint64 id, uint8 stars) returns()
func (storageContracts *StorageContracts) PackRate(id uint64, stars uint8) []byte {
	enc, err := storageContracts.abi.Pack("rate", id, stars)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRate is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb11c26a6.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function rate(uint64 id, uint8 stars) returns()
func (storageContracts *StorageContracts) TryPackRate(id uint64, stars uint8) ([]byte, error) {
	return storageContracts.abi.Pack("rate", id, stars)
}

// PackRedraw is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xffd704d2.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function redraw(uint64 id) returns()
func (storageContracts *StorageContracts) PackRedraw(id uint64) []byte {
	enc, err := storageContracts.abi.Pack("redraw", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRedraw is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xffd704d2.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function redraw(uint64 id) returns()
func (storageContracts *StorageContracts) TryPackRedraw(id uint64) ([]byte, error) {
	return storageContracts.abi.Pack("redraw", id)
}

// PackRenew is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2fdf3de3.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function renew(((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80),address,uint32,uint40,uint80,uint80,uint40) next, (uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80) last, bytes signerSignature, bytes renterSignature, bytes hostSignature) payable returns(uint64 id)
func (storageContracts *StorageContracts) PackRenew(next Formation, last Revision, signerSignature []byte, renterSignature []byte, hostSignature []byte) []byte {
	enc, err := storageContracts.abi.Pack("renew", next, last, signerSignature, renterSignature, hostSignature)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRenew is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2fdf3de3.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function renew(((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80),address,uint32,uint40,uint80,uint80,uint40) next, (uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80) last, bytes signerSignature, bytes renterSignature, bytes hostSignature) payable returns(uint64 id)
func (storageContracts *StorageContracts) TryPackRenew(next Formation, last Revision, signerSignature []byte, renterSignature []byte, hostSignature []byte) ([]byte, error) {
	return storageContracts.abi.Pack("renew", next, last, signerSignature, renterSignature, hostSignature)
}

// UnpackRenew is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x2fdf3de3.
//
// Solidity: function renew(((address,uint80,address,uint80,address,uint32,uint80,uint80,uint80),address,uint32,uint40,uint80,uint80,uint40) next, (uint64,uint64,bytes32,uint32,uint32,uint80,uint80,uint80) last, bytes signerSignature, bytes renterSignature, bytes hostSignature) payable returns(uint64 id)
func (storageContracts *StorageContracts) UnpackRenew(data []byte) (uint64, error) {
	out, err := storageContracts.abi.Unpack("renew", data)
	if err != nil {
		return *new(uint64), err
	}
	out0 := *abi.ConvertType(out[0], new(uint64)).(*uint64)
	return out0, nil
}

// PackTotalBurned is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xd89135cd.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function totalBurned() view returns(uint256)
func (storageContracts *StorageContracts) PackTotalBurned() []byte {
	enc, err := storageContracts.abi.Pack("totalBurned")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackTotalBurned is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xd89135cd.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function totalBurned() view returns(uint256)
func (storageContracts *StorageContracts) TryPackTotalBurned() ([]byte, error) {
	return storageContracts.abi.Pack("totalBurned")
}

// UnpackTotalBurned is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xd89135cd.
//
// Solidity: function totalBurned() view returns(uint256)
func (storageContracts *StorageContracts) UnpackTotalBurned(data []byte) (*big.Int, error) {
	out, err := storageContracts.abi.Unpack("totalBurned", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackWindows is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2713f36e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function windows() view returns((uint32,uint32,uint32,uint32,uint32))
func (storageContracts *StorageContracts) PackWindows() []byte {
	enc, err := storageContracts.abi.Pack("windows")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackWindows is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2713f36e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function windows() view returns((uint32,uint32,uint32,uint32,uint32))
func (storageContracts *StorageContracts) TryPackWindows() ([]byte, error) {
	return storageContracts.abi.Pack("windows")
}

// UnpackWindows is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x2713f36e.
//
// Solidity: function windows() view returns((uint32,uint32,uint32,uint32,uint32))
func (storageContracts *StorageContracts) UnpackWindows(data []byte) (Windows, error) {
	out, err := storageContracts.abi.Unpack("windows", data)
	if err != nil {
		return *new(Windows), err
	}
	out0 := *abi.ConvertType(out[0], new(Windows)).(*Windows)
	return out0, nil
}

// PackWithdraw is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf3fef3a3.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function withdraw(address to, uint256 amount) returns()
func (storageContracts *StorageContracts) PackWithdraw(to common.Address, amount *big.Int) []byte {
	enc, err := storageContracts.abi.Pack("withdraw", to, amount)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackWithdraw is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf3fef3a3.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function withdraw(address to, uint256 amount) returns()
func (storageContracts *StorageContracts) TryPackWithdraw(to common.Address, amount *big.Int) ([]byte, error) {
	return storageContracts.abi.Pack("withdraw", to, amount)
}

// StorageContractsChallengeRebutted represents a ChallengeRebutted event raised by the StorageContracts contract.
type StorageContractsChallengeRebutted struct {
	Id     uint64
	Number uint64
	Fee    *big.Int
	Raw    *types.Log // Blockchain specific contextual infos
}

const StorageContractsChallengeRebuttedEventName = "ChallengeRebutted"

// ContractEventName returns the user-defined event name.
func (StorageContractsChallengeRebutted) ContractEventName() string {
	return StorageContractsChallengeRebuttedEventName
}

// UnpackChallengeRebuttedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ChallengeRebutted(uint64 indexed id, uint64 number, uint256 fee)
func (storageContracts *StorageContracts) UnpackChallengeRebuttedEvent(log *types.Log) (*StorageContractsChallengeRebutted, error) {
	event := "ChallengeRebutted"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsChallengeRebutted)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsChallenged represents a Challenged event raised by the StorageContracts contract.
type StorageContractsChallenged struct {
	Id         uint64
	Challenger common.Address
	Number     uint64
	Fee        *big.Int
	Deadline   *big.Int
	Raw        *types.Log // Blockchain specific contextual infos
}

const StorageContractsChallengedEventName = "Challenged"

// ContractEventName returns the user-defined event name.
func (StorageContractsChallenged) ContractEventName() string {
	return StorageContractsChallengedEventName
}

// UnpackChallengedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Challenged(uint64 indexed id, address indexed challenger, uint64 number, uint256 fee, uint40 deadline)
func (storageContracts *StorageContracts) UnpackChallengedEvent(log *types.Log) (*StorageContractsChallenged, error) {
	event := "Challenged"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsChallenged)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsContractActivated represents a ContractActivated event raised by the StorageContracts contract.
type StorageContractsContractActivated struct {
	Id         uint64
	Collateral *big.Int
	Raw        *types.Log // Blockchain specific contextual infos
}

const StorageContractsContractActivatedEventName = "ContractActivated"

// ContractEventName returns the user-defined event name.
func (StorageContractsContractActivated) ContractEventName() string {
	return StorageContractsContractActivatedEventName
}

// UnpackContractActivatedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ContractActivated(uint64 indexed id, uint256 collateral)
func (storageContracts *StorageContracts) UnpackContractActivatedEvent(log *types.Log) (*StorageContractsContractActivated, error) {
	event := "ContractActivated"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsContractActivated)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsContractCreated represents a ContractCreated event raised by the StorageContracts contract.
type StorageContractsContractCreated struct {
	Id        uint64
	Renter    common.Address
	Host      common.Address
	AuctionId uint64
	Renews    uint64
	Deposit   *big.Int
	Raw       *types.Log // Blockchain specific contextual infos
}

const StorageContractsContractCreatedEventName = "ContractCreated"

// ContractEventName returns the user-defined event name.
func (StorageContractsContractCreated) ContractEventName() string {
	return StorageContractsContractCreatedEventName
}

// UnpackContractCreatedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ContractCreated(uint64 indexed id, address indexed renter, address indexed host, uint64 auctionId, uint64 renews, uint256 deposit)
func (storageContracts *StorageContracts) UnpackContractCreatedEvent(log *types.Log) (*StorageContractsContractCreated, error) {
	event := "ContractCreated"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsContractCreated)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsContractRated represents a ContractRated event raised by the StorageContracts contract.
type StorageContractsContractRated struct {
	Id    uint64
	Host  common.Address
	Stars uint8
	Raw   *types.Log // Blockchain specific contextual infos
}

const StorageContractsContractRatedEventName = "ContractRated"

// ContractEventName returns the user-defined event name.
func (StorageContractsContractRated) ContractEventName() string {
	return StorageContractsContractRatedEventName
}

// UnpackContractRatedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ContractRated(uint64 indexed id, address indexed host, uint8 stars)
func (storageContracts *StorageContracts) UnpackContractRatedEvent(log *types.Log) (*StorageContractsContractRated, error) {
	event := "ContractRated"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsContractRated)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsContractSettled represents a ContractSettled event raised by the StorageContracts contract.
type StorageContractsContractSettled struct {
	Id                 uint64
	State              uint8
	HostEarned         *big.Int
	CollateralReturned *big.Int
	RenterRefund       *big.Int
	Burned             *big.Int
	Raw                *types.Log // Blockchain specific contextual infos
}

const StorageContractsContractSettledEventName = "ContractSettled"

// ContractEventName returns the user-defined event name.
func (StorageContractsContractSettled) ContractEventName() string {
	return StorageContractsContractSettledEventName
}

// UnpackContractSettledEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ContractSettled(uint64 indexed id, uint8 state, uint256 hostEarned, uint256 collateralReturned, uint256 renterRefund, uint256 burned)
func (storageContracts *StorageContracts) UnpackContractSettledEvent(log *types.Log) (*StorageContractsContractSettled, error) {
	event := "ContractSettled"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsContractSettled)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsCredited represents a Credited event raised by the StorageContracts contract.
type StorageContractsCredited struct {
	Account common.Address
	Amount  *big.Int
	Raw     *types.Log // Blockchain specific contextual infos
}

const StorageContractsCreditedEventName = "Credited"

// ContractEventName returns the user-defined event name.
func (StorageContractsCredited) ContractEventName() string {
	return StorageContractsCreditedEventName
}

// UnpackCreditedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Credited(address indexed account, uint256 amount)
func (storageContracts *StorageContracts) UnpackCreditedEvent(log *types.Log) (*StorageContractsCredited, error) {
	event := "Credited"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsCredited)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsDebited represents a Debited event raised by the StorageContracts contract.
type StorageContractsDebited struct {
	Account common.Address
	Amount  *big.Int
	Raw     *types.Log // Blockchain specific contextual infos
}

const StorageContractsDebitedEventName = "Debited"

// ContractEventName returns the user-defined event name.
func (StorageContractsDebited) ContractEventName() string {
	return StorageContractsDebitedEventName
}

// UnpackDebitedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Debited(address indexed account, uint256 amount)
func (storageContracts *StorageContracts) UnpackDebitedEvent(log *types.Log) (*StorageContractsDebited, error) {
	event := "Debited"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsDebited)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsDrawn represents a Drawn event raised by the StorageContracts contract.
type StorageContractsDrawn struct {
	Id       uint64
	Draw     uint32
	Leaves   *big.Int
	Deadline *big.Int
	IsFinal  bool
	Raw      *types.Log // Blockchain specific contextual infos
}

const StorageContractsDrawnEventName = "Drawn"

// ContractEventName returns the user-defined event name.
func (StorageContractsDrawn) ContractEventName() string {
	return StorageContractsDrawnEventName
}

// UnpackDrawnEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Drawn(uint64 indexed id, uint32 draw, uint256 leaves, uint40 deadline, bool isFinal)
func (storageContracts *StorageContracts) UnpackDrawnEvent(log *types.Log) (*StorageContractsDrawn, error) {
	event := "Drawn"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsDrawn)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsEIP712DomainChanged represents a EIP712DomainChanged event raised by the StorageContracts contract.
type StorageContractsEIP712DomainChanged struct {
	Raw *types.Log // Blockchain specific contextual infos
}

const StorageContractsEIP712DomainChangedEventName = "EIP712DomainChanged"

// ContractEventName returns the user-defined event name.
func (StorageContractsEIP712DomainChanged) ContractEventName() string {
	return StorageContractsEIP712DomainChangedEventName
}

// UnpackEIP712DomainChangedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event EIP712DomainChanged()
func (storageContracts *StorageContracts) UnpackEIP712DomainChangedEvent(log *types.Log) (*StorageContractsEIP712DomainChanged, error) {
	event := "EIP712DomainChanged"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsEIP712DomainChanged)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsProved represents a Proved event raised by the StorageContracts contract.
type StorageContractsProved struct {
	Id   uint64
	Draw uint32
	Fee  *big.Int
	Raw  *types.Log // Blockchain specific contextual infos
}

const StorageContractsProvedEventName = "Proved"

// ContractEventName returns the user-defined event name.
func (StorageContractsProved) ContractEventName() string {
	return StorageContractsProvedEventName
}

// UnpackProvedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Proved(uint64 indexed id, uint32 draw, uint256 fee)
func (storageContracts *StorageContracts) UnpackProvedEvent(log *types.Log) (*StorageContractsProved, error) {
	event := "Proved"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsProved)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsRevisionPosted represents a RevisionPosted event raised by the StorageContracts contract.
type StorageContractsRevisionPosted struct {
	Id      uint64
	Number  uint64
	Root    [32]byte
	Sectors uint32
	Raw     *types.Log // Blockchain specific contextual infos
}

const StorageContractsRevisionPostedEventName = "RevisionPosted"

// ContractEventName returns the user-defined event name.
func (StorageContractsRevisionPosted) ContractEventName() string {
	return StorageContractsRevisionPostedEventName
}

// UnpackRevisionPostedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event RevisionPosted(uint64 indexed id, uint64 number, bytes32 root, uint32 sectors)
func (storageContracts *StorageContracts) UnpackRevisionPostedEvent(log *types.Log) (*StorageContractsRevisionPosted, error) {
	event := "RevisionPosted"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsRevisionPosted)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// StorageContractsWithdrawn represents a Withdrawn event raised by the StorageContracts contract.
type StorageContractsWithdrawn struct {
	Account common.Address
	To      common.Address
	Amount  *big.Int
	Raw     *types.Log // Blockchain specific contextual infos
}

const StorageContractsWithdrawnEventName = "Withdrawn"

// ContractEventName returns the user-defined event name.
func (StorageContractsWithdrawn) ContractEventName() string {
	return StorageContractsWithdrawnEventName
}

// UnpackWithdrawnEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Withdrawn(address indexed account, address to, uint256 amount)
func (storageContracts *StorageContracts) UnpackWithdrawnEvent(log *types.Log) (*StorageContractsWithdrawn, error) {
	event := "Withdrawn"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != storageContracts.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(StorageContractsWithdrawn)
	if len(log.Data) > 0 {
		if err := storageContracts.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range storageContracts.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// UnpackError attempts to decode the provided error data using user-defined
// error definitions.
func (storageContracts *StorageContracts) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["AlreadyFormed"].ID.Bytes()[:4]) {
		return storageContracts.UnpackAlreadyFormedError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["AlreadyRated"].ID.Bytes()[:4]) {
		return storageContracts.UnpackAlreadyRatedError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["BadDuration"].ID.Bytes()[:4]) {
		return storageContracts.UnpackBadDurationError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["BadProofLength"].ID.Bytes()[:4]) {
		return storageContracts.UnpackBadProofLengthError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["BadProofWindow"].ID.Bytes()[:4]) {
		return storageContracts.UnpackBadProofWindowError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["BadRating"].ID.Bytes()[:4]) {
		return storageContracts.UnpackBadRatingError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["BadRenewal"].ID.Bytes()[:4]) {
		return storageContracts.UnpackBadRenewalError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["BadSignature"].ID.Bytes()[:4]) {
		return storageContracts.UnpackBadSignatureError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["BadWindows"].ID.Bytes()[:4]) {
		return storageContracts.UnpackBadWindowsError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["DepositTooSmall"].ID.Bytes()[:4]) {
		return storageContracts.UnpackDepositTooSmallError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["DrawStillValid"].ID.Bytes()[:4]) {
		return storageContracts.UnpackDrawStillValidError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["FinalDrawMade"].ID.Bytes()[:4]) {
		return storageContracts.UnpackFinalDrawMadeError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["HostNotRegistered"].ID.Bytes()[:4]) {
		return storageContracts.UnpackHostNotRegisteredError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["IncompleteTerms"].ID.Bytes()[:4]) {
		return storageContracts.UnpackIncompleteTermsError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["InsufficientCredit"].ID.Bytes()[:4]) {
		return storageContracts.UnpackInsufficientCreditError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["InvalidShortString"].ID.Bytes()[:4]) {
		return storageContracts.UnpackInvalidShortStringError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["NoDraw"].ID.Bytes()[:4]) {
		return storageContracts.UnpackNoDrawError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["NoRedrawsLeft"].ID.Bytes()[:4]) {
		return storageContracts.UnpackNoRedrawsLeftError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["NotAuctionHouse"].ID.Bytes()[:4]) {
		return storageContracts.UnpackNotAuctionHouseError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["NotHost"].ID.Bytes()[:4]) {
		return storageContracts.UnpackNotHostError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["NotRenter"].ID.Bytes()[:4]) {
		return storageContracts.UnpackNotRenterError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["NothingToProve"].ID.Bytes()[:4]) {
		return storageContracts.UnpackNothingToProveError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["RenterIsHost"].ID.Bytes()[:4]) {
		return storageContracts.UnpackRenterIsHostError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["RevisionOutOfBounds"].ID.Bytes()[:4]) {
		return storageContracts.UnpackRevisionOutOfBoundsError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["SafeCastOverflowedUintDowncast"].ID.Bytes()[:4]) {
		return storageContracts.UnpackSafeCastOverflowedUintDowncastError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["StaleRevision"].ID.Bytes()[:4]) {
		return storageContracts.UnpackStaleRevisionError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["StringTooLong"].ID.Bytes()[:4]) {
		return storageContracts.UnpackStringTooLongError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["TooEarly"].ID.Bytes()[:4]) {
		return storageContracts.UnpackTooEarlyError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["TooLate"].ID.Bytes()[:4]) {
		return storageContracts.UnpackTooLateError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["TransferFailed"].ID.Bytes()[:4]) {
		return storageContracts.UnpackTransferFailedError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["WrongDraw"].ID.Bytes()[:4]) {
		return storageContracts.UnpackWrongDrawError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["WrongProof"].ID.Bytes()[:4]) {
		return storageContracts.UnpackWrongProofError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["WrongState"].ID.Bytes()[:4]) {
		return storageContracts.UnpackWrongStateError(raw[4:])
	}
	if bytes.Equal(raw[:4], storageContracts.abi.Errors["ZeroAddress"].ID.Bytes()[:4]) {
		return storageContracts.UnpackZeroAddressError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// StorageContractsAlreadyFormed represents a AlreadyFormed error raised by the StorageContracts contract.
type StorageContractsAlreadyFormed struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error AlreadyFormed(uint64 id)
func StorageContractsAlreadyFormedErrorID() common.Hash {
	return common.HexToHash("0x0de3e5362ddcaa58ffea3a287b5d1f574e2f3257c59ccc89db8d58e1bc910dff")
}

// UnpackAlreadyFormedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error AlreadyFormed(uint64 id)
func (storageContracts *StorageContracts) UnpackAlreadyFormedError(raw []byte) (*StorageContractsAlreadyFormed, error) {
	out := new(StorageContractsAlreadyFormed)
	if err := storageContracts.abi.UnpackIntoInterface(out, "AlreadyFormed", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsAlreadyRated represents a AlreadyRated error raised by the StorageContracts contract.
type StorageContractsAlreadyRated struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error AlreadyRated(uint64 id)
func StorageContractsAlreadyRatedErrorID() common.Hash {
	return common.HexToHash("0x9d50bb8d48817cd7d760ea27e90f26638747ca30f0cbca30ef916fc4741ba515")
}

// UnpackAlreadyRatedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error AlreadyRated(uint64 id)
func (storageContracts *StorageContracts) UnpackAlreadyRatedError(raw []byte) (*StorageContractsAlreadyRated, error) {
	out := new(StorageContractsAlreadyRated)
	if err := storageContracts.abi.UnpackIntoInterface(out, "AlreadyRated", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsBadDuration represents a BadDuration error raised by the StorageContracts contract.
type StorageContractsBadDuration struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadDuration()
func StorageContractsBadDurationErrorID() common.Hash {
	return common.HexToHash("0x4d84c2e9aa0ea30ce2ed58408c47af14ab13490a311b3c64bf2255da4ffeb6d3")
}

// UnpackBadDurationError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadDuration()
func (storageContracts *StorageContracts) UnpackBadDurationError(raw []byte) (*StorageContractsBadDuration, error) {
	out := new(StorageContractsBadDuration)
	if err := storageContracts.abi.UnpackIntoInterface(out, "BadDuration", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsBadProofLength represents a BadProofLength error raised by the StorageContracts contract.
type StorageContractsBadProofLength struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadProofLength()
func StorageContractsBadProofLengthErrorID() common.Hash {
	return common.HexToHash("0xc82db074482a96404b8c17412e3a4ae8671b5b6631e4169671c2148ae9c42cd8")
}

// UnpackBadProofLengthError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadProofLength()
func (storageContracts *StorageContracts) UnpackBadProofLengthError(raw []byte) (*StorageContractsBadProofLength, error) {
	out := new(StorageContractsBadProofLength)
	if err := storageContracts.abi.UnpackIntoInterface(out, "BadProofLength", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsBadProofWindow represents a BadProofWindow error raised by the StorageContracts contract.
type StorageContractsBadProofWindow struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadProofWindow()
func StorageContractsBadProofWindowErrorID() common.Hash {
	return common.HexToHash("0x31be80cd612e382424f055b3dba3fd59c503e6874dbbe6ab2ed2dab1df9d65eb")
}

// UnpackBadProofWindowError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadProofWindow()
func (storageContracts *StorageContracts) UnpackBadProofWindowError(raw []byte) (*StorageContractsBadProofWindow, error) {
	out := new(StorageContractsBadProofWindow)
	if err := storageContracts.abi.UnpackIntoInterface(out, "BadProofWindow", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsBadRating represents a BadRating error raised by the StorageContracts contract.
type StorageContractsBadRating struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadRating()
func StorageContractsBadRatingErrorID() common.Hash {
	return common.HexToHash("0x347932085f0077ae635e2848d6a2c83135ec2862b4abd86701ce134b313299f2")
}

// UnpackBadRatingError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadRating()
func (storageContracts *StorageContracts) UnpackBadRatingError(raw []byte) (*StorageContractsBadRating, error) {
	out := new(StorageContractsBadRating)
	if err := storageContracts.abi.UnpackIntoInterface(out, "BadRating", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsBadRenewal represents a BadRenewal error raised by the StorageContracts contract.
type StorageContractsBadRenewal struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadRenewal()
func StorageContractsBadRenewalErrorID() common.Hash {
	return common.HexToHash("0x5e99b873341f327af9fecb4d3cf1209ff1f0b8d828eef7e8a40cbec703301664")
}

// UnpackBadRenewalError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadRenewal()
func (storageContracts *StorageContracts) UnpackBadRenewalError(raw []byte) (*StorageContractsBadRenewal, error) {
	out := new(StorageContractsBadRenewal)
	if err := storageContracts.abi.UnpackIntoInterface(out, "BadRenewal", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsBadSignature represents a BadSignature error raised by the StorageContracts contract.
type StorageContractsBadSignature struct {
	Signer common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadSignature(address signer)
func StorageContractsBadSignatureErrorID() common.Hash {
	return common.HexToHash("0x9a7d38d94d3da0d5188ab778bbe9a3a38c77802b1bf2426c15740dc786da791d")
}

// UnpackBadSignatureError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadSignature(address signer)
func (storageContracts *StorageContracts) UnpackBadSignatureError(raw []byte) (*StorageContractsBadSignature, error) {
	out := new(StorageContractsBadSignature)
	if err := storageContracts.abi.UnpackIntoInterface(out, "BadSignature", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsBadWindows represents a BadWindows error raised by the StorageContracts contract.
type StorageContractsBadWindows struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BadWindows()
func StorageContractsBadWindowsErrorID() common.Hash {
	return common.HexToHash("0x3c8fe7c0b7823100c4c319f369ed8e4738a1ecdd3e59fc51171ac0e02165e5a4")
}

// UnpackBadWindowsError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BadWindows()
func (storageContracts *StorageContracts) UnpackBadWindowsError(raw []byte) (*StorageContractsBadWindows, error) {
	out := new(StorageContractsBadWindows)
	if err := storageContracts.abi.UnpackIntoInterface(out, "BadWindows", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsDepositTooSmall represents a DepositTooSmall error raised by the StorageContracts contract.
type StorageContractsDepositTooSmall struct {
	Needed *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error DepositTooSmall(uint256 needed)
func StorageContractsDepositTooSmallErrorID() common.Hash {
	return common.HexToHash("0xef36cff967267951d771036680e5c35ee46a38e2d3ec6ec6e972661c71608a5b")
}

// UnpackDepositTooSmallError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error DepositTooSmall(uint256 needed)
func (storageContracts *StorageContracts) UnpackDepositTooSmallError(raw []byte) (*StorageContractsDepositTooSmall, error) {
	out := new(StorageContractsDepositTooSmall)
	if err := storageContracts.abi.UnpackIntoInterface(out, "DepositTooSmall", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsDrawStillValid represents a DrawStillValid error raised by the StorageContracts contract.
type StorageContractsDrawStillValid struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error DrawStillValid(uint64 id)
func StorageContractsDrawStillValidErrorID() common.Hash {
	return common.HexToHash("0x8e90cdd0f19f191b312124fb161eabd6c0efa47b175b894cda74f22d34a413b3")
}

// UnpackDrawStillValidError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error DrawStillValid(uint64 id)
func (storageContracts *StorageContracts) UnpackDrawStillValidError(raw []byte) (*StorageContractsDrawStillValid, error) {
	out := new(StorageContractsDrawStillValid)
	if err := storageContracts.abi.UnpackIntoInterface(out, "DrawStillValid", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsFinalDrawMade represents a FinalDrawMade error raised by the StorageContracts contract.
type StorageContractsFinalDrawMade struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error FinalDrawMade(uint64 id)
func StorageContractsFinalDrawMadeErrorID() common.Hash {
	return common.HexToHash("0x3f7439b57557af649f682cbd3e51741cda05193c77f8d5dd4497156fd05345e9")
}

// UnpackFinalDrawMadeError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error FinalDrawMade(uint64 id)
func (storageContracts *StorageContracts) UnpackFinalDrawMadeError(raw []byte) (*StorageContractsFinalDrawMade, error) {
	out := new(StorageContractsFinalDrawMade)
	if err := storageContracts.abi.UnpackIntoInterface(out, "FinalDrawMade", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsHostNotRegistered represents a HostNotRegistered error raised by the StorageContracts contract.
type StorageContractsHostNotRegistered struct {
	Host common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error HostNotRegistered(address host)
func StorageContractsHostNotRegisteredErrorID() common.Hash {
	return common.HexToHash("0x2825e5ea063da1ea0370d46c17434591927c5be4373bf08a26dbe3edab692c01")
}

// UnpackHostNotRegisteredError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error HostNotRegistered(address host)
func (storageContracts *StorageContracts) UnpackHostNotRegisteredError(raw []byte) (*StorageContractsHostNotRegistered, error) {
	out := new(StorageContractsHostNotRegistered)
	if err := storageContracts.abi.UnpackIntoInterface(out, "HostNotRegistered", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsIncompleteTerms represents a IncompleteTerms error raised by the StorageContracts contract.
type StorageContractsIncompleteTerms struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error IncompleteTerms()
func StorageContractsIncompleteTermsErrorID() common.Hash {
	return common.HexToHash("0xafbc9abe6296378f6de7f14fb07066ba28cfa4ba720ef197ae0e1d7ed4866395")
}

// UnpackIncompleteTermsError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error IncompleteTerms()
func (storageContracts *StorageContracts) UnpackIncompleteTermsError(raw []byte) (*StorageContractsIncompleteTerms, error) {
	out := new(StorageContractsIncompleteTerms)
	if err := storageContracts.abi.UnpackIntoInterface(out, "IncompleteTerms", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsInsufficientCredit represents a InsufficientCredit error raised by the StorageContracts contract.
type StorageContractsInsufficientCredit struct {
	Account   common.Address
	Needed    *big.Int
	Available *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error InsufficientCredit(address account, uint256 needed, uint256 available)
func StorageContractsInsufficientCreditErrorID() common.Hash {
	return common.HexToHash("0xf2aac135b907fc14a893ce29ff053a8881ed4754202ec9e41d2fa5a7d8182a1b")
}

// UnpackInsufficientCreditError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error InsufficientCredit(address account, uint256 needed, uint256 available)
func (storageContracts *StorageContracts) UnpackInsufficientCreditError(raw []byte) (*StorageContractsInsufficientCredit, error) {
	out := new(StorageContractsInsufficientCredit)
	if err := storageContracts.abi.UnpackIntoInterface(out, "InsufficientCredit", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsInvalidShortString represents a InvalidShortString error raised by the StorageContracts contract.
type StorageContractsInvalidShortString struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error InvalidShortString()
func StorageContractsInvalidShortStringErrorID() common.Hash {
	return common.HexToHash("0xb3512b0c6163e5f0bafab72bb631b9d58cd7a731b082f910338aa21c83d5c274")
}

// UnpackInvalidShortStringError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error InvalidShortString()
func (storageContracts *StorageContracts) UnpackInvalidShortStringError(raw []byte) (*StorageContractsInvalidShortString, error) {
	out := new(StorageContractsInvalidShortString)
	if err := storageContracts.abi.UnpackIntoInterface(out, "InvalidShortString", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsNoDraw represents a NoDraw error raised by the StorageContracts contract.
type StorageContractsNoDraw struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NoDraw(uint64 id)
func StorageContractsNoDrawErrorID() common.Hash {
	return common.HexToHash("0x619ea24b38a8ae36b4159a705be0bbb8bc0493e192dacd6a6a1c017862ac3f8b")
}

// UnpackNoDrawError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NoDraw(uint64 id)
func (storageContracts *StorageContracts) UnpackNoDrawError(raw []byte) (*StorageContractsNoDraw, error) {
	out := new(StorageContractsNoDraw)
	if err := storageContracts.abi.UnpackIntoInterface(out, "NoDraw", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsNoRedrawsLeft represents a NoRedrawsLeft error raised by the StorageContracts contract.
type StorageContractsNoRedrawsLeft struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NoRedrawsLeft(uint64 id)
func StorageContractsNoRedrawsLeftErrorID() common.Hash {
	return common.HexToHash("0xc69618277ddfaf581b6ff6083fee383b0aa8560ce8684a2d05f3297ff10f3aed")
}

// UnpackNoRedrawsLeftError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NoRedrawsLeft(uint64 id)
func (storageContracts *StorageContracts) UnpackNoRedrawsLeftError(raw []byte) (*StorageContractsNoRedrawsLeft, error) {
	out := new(StorageContractsNoRedrawsLeft)
	if err := storageContracts.abi.UnpackIntoInterface(out, "NoRedrawsLeft", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsNotAuctionHouse represents a NotAuctionHouse error raised by the StorageContracts contract.
type StorageContractsNotAuctionHouse struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotAuctionHouse()
func StorageContractsNotAuctionHouseErrorID() common.Hash {
	return common.HexToHash("0xf579222d23aa055764771931ef645a151f6e0e8abdb049a2302ec9a835775274")
}

// UnpackNotAuctionHouseError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotAuctionHouse()
func (storageContracts *StorageContracts) UnpackNotAuctionHouseError(raw []byte) (*StorageContractsNotAuctionHouse, error) {
	out := new(StorageContractsNotAuctionHouse)
	if err := storageContracts.abi.UnpackIntoInterface(out, "NotAuctionHouse", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsNotHost represents a NotHost error raised by the StorageContracts contract.
type StorageContractsNotHost struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotHost(uint64 id)
func StorageContractsNotHostErrorID() common.Hash {
	return common.HexToHash("0xf9a42668236a3adbed8d977a74ea92cf31dcdf86b95a51265c447f5c739f47de")
}

// UnpackNotHostError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotHost(uint64 id)
func (storageContracts *StorageContracts) UnpackNotHostError(raw []byte) (*StorageContractsNotHost, error) {
	out := new(StorageContractsNotHost)
	if err := storageContracts.abi.UnpackIntoInterface(out, "NotHost", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsNotRenter represents a NotRenter error raised by the StorageContracts contract.
type StorageContractsNotRenter struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotRenter(uint64 id)
func StorageContractsNotRenterErrorID() common.Hash {
	return common.HexToHash("0xe536f492bc3db3dff12c7f2f9defa1123de036657f7fc80faa15c77917c8afae")
}

// UnpackNotRenterError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotRenter(uint64 id)
func (storageContracts *StorageContracts) UnpackNotRenterError(raw []byte) (*StorageContractsNotRenter, error) {
	out := new(StorageContractsNotRenter)
	if err := storageContracts.abi.UnpackIntoInterface(out, "NotRenter", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsNothingToProve represents a NothingToProve error raised by the StorageContracts contract.
type StorageContractsNothingToProve struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NothingToProve(uint64 id)
func StorageContractsNothingToProveErrorID() common.Hash {
	return common.HexToHash("0xec98d4a9e529ad1131aa0e7f26adec08a0e4793b91c33750228b798c3d6a4f20")
}

// UnpackNothingToProveError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NothingToProve(uint64 id)
func (storageContracts *StorageContracts) UnpackNothingToProveError(raw []byte) (*StorageContractsNothingToProve, error) {
	out := new(StorageContractsNothingToProve)
	if err := storageContracts.abi.UnpackIntoInterface(out, "NothingToProve", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsRenterIsHost represents a RenterIsHost error raised by the StorageContracts contract.
type StorageContractsRenterIsHost struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error RenterIsHost()
func StorageContractsRenterIsHostErrorID() common.Hash {
	return common.HexToHash("0xa6741f160bf1e64cc1eb494d82652b94d1488069be433626fbcc01f109a55927")
}

// UnpackRenterIsHostError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error RenterIsHost()
func (storageContracts *StorageContracts) UnpackRenterIsHostError(raw []byte) (*StorageContractsRenterIsHost, error) {
	out := new(StorageContractsRenterIsHost)
	if err := storageContracts.abi.UnpackIntoInterface(out, "RenterIsHost", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsRevisionOutOfBounds represents a RevisionOutOfBounds error raised by the StorageContracts contract.
type StorageContractsRevisionOutOfBounds struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error RevisionOutOfBounds()
func StorageContractsRevisionOutOfBoundsErrorID() common.Hash {
	return common.HexToHash("0x56ab9dbaad84284e36e64a85995e9df4b974f6c1f4717e40430fbc560a9901dc")
}

// UnpackRevisionOutOfBoundsError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error RevisionOutOfBounds()
func (storageContracts *StorageContracts) UnpackRevisionOutOfBoundsError(raw []byte) (*StorageContractsRevisionOutOfBounds, error) {
	out := new(StorageContractsRevisionOutOfBounds)
	if err := storageContracts.abi.UnpackIntoInterface(out, "RevisionOutOfBounds", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsSafeCastOverflowedUintDowncast represents a SafeCastOverflowedUintDowncast error raised by the StorageContracts contract.
type StorageContractsSafeCastOverflowedUintDowncast struct {
	Bits  uint8
	Value *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error SafeCastOverflowedUintDowncast(uint8 bits, uint256 value)
func StorageContractsSafeCastOverflowedUintDowncastErrorID() common.Hash {
	return common.HexToHash("0x6dfcc6503a32754ce7a89698e18201fc5294fd4aad43edefee786f88423b1a12")
}

// UnpackSafeCastOverflowedUintDowncastError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error SafeCastOverflowedUintDowncast(uint8 bits, uint256 value)
func (storageContracts *StorageContracts) UnpackSafeCastOverflowedUintDowncastError(raw []byte) (*StorageContractsSafeCastOverflowedUintDowncast, error) {
	out := new(StorageContractsSafeCastOverflowedUintDowncast)
	if err := storageContracts.abi.UnpackIntoInterface(out, "SafeCastOverflowedUintDowncast", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsStaleRevision represents a StaleRevision error raised by the StorageContracts contract.
type StorageContractsStaleRevision struct {
	Posted uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error StaleRevision(uint64 posted)
func StorageContractsStaleRevisionErrorID() common.Hash {
	return common.HexToHash("0x513d7d28e0a1715ac00f63d8766db490bd65ce01da867db277519df305309f5c")
}

// UnpackStaleRevisionError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error StaleRevision(uint64 posted)
func (storageContracts *StorageContracts) UnpackStaleRevisionError(raw []byte) (*StorageContractsStaleRevision, error) {
	out := new(StorageContractsStaleRevision)
	if err := storageContracts.abi.UnpackIntoInterface(out, "StaleRevision", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsStringTooLong represents a StringTooLong error raised by the StorageContracts contract.
type StorageContractsStringTooLong struct {
	Str string
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error StringTooLong(string str)
func StorageContractsStringTooLongErrorID() common.Hash {
	return common.HexToHash("0x305a27a93f8e33b7392df0a0f91d6fc63847395853c45991eec52dbf24d72381")
}

// UnpackStringTooLongError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error StringTooLong(string str)
func (storageContracts *StorageContracts) UnpackStringTooLongError(raw []byte) (*StorageContractsStringTooLong, error) {
	out := new(StorageContractsStringTooLong)
	if err := storageContracts.abi.UnpackIntoInterface(out, "StringTooLong", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsTooEarly represents a TooEarly error raised by the StorageContracts contract.
type StorageContractsTooEarly struct {
	Opens *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error TooEarly(uint256 opens)
func StorageContractsTooEarlyErrorID() common.Hash {
	return common.HexToHash("0x2a35a3246d5070e2b118858c24c2c4d23eaebe645b92ab746b92dd600c35a9d7")
}

// UnpackTooEarlyError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error TooEarly(uint256 opens)
func (storageContracts *StorageContracts) UnpackTooEarlyError(raw []byte) (*StorageContractsTooEarly, error) {
	out := new(StorageContractsTooEarly)
	if err := storageContracts.abi.UnpackIntoInterface(out, "TooEarly", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsTooLate represents a TooLate error raised by the StorageContracts contract.
type StorageContractsTooLate struct {
	Closed *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error TooLate(uint256 closed)
func StorageContractsTooLateErrorID() common.Hash {
	return common.HexToHash("0x691e5682c05af91a82d806fceac093f8891d2c453dfc42c67196c1ccdb7b8be1")
}

// UnpackTooLateError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error TooLate(uint256 closed)
func (storageContracts *StorageContracts) UnpackTooLateError(raw []byte) (*StorageContractsTooLate, error) {
	out := new(StorageContractsTooLate)
	if err := storageContracts.abi.UnpackIntoInterface(out, "TooLate", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsTransferFailed represents a TransferFailed error raised by the StorageContracts contract.
type StorageContractsTransferFailed struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error TransferFailed()
func StorageContractsTransferFailedErrorID() common.Hash {
	return common.HexToHash("0x90b8ec1877afffd816d05d9b13947f3ff18ec5851c38bad15ec2b710f92391b1")
}

// UnpackTransferFailedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error TransferFailed()
func (storageContracts *StorageContracts) UnpackTransferFailedError(raw []byte) (*StorageContractsTransferFailed, error) {
	out := new(StorageContractsTransferFailed)
	if err := storageContracts.abi.UnpackIntoInterface(out, "TransferFailed", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsWrongDraw represents a WrongDraw error raised by the StorageContracts contract.
type StorageContractsWrongDraw struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error WrongDraw(uint64 id)
func StorageContractsWrongDrawErrorID() common.Hash {
	return common.HexToHash("0xf765bae6e58385ca6a3d19a50cd90d7f13c141a426a5e34a453ca901a937acf0")
}

// UnpackWrongDrawError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error WrongDraw(uint64 id)
func (storageContracts *StorageContracts) UnpackWrongDrawError(raw []byte) (*StorageContractsWrongDraw, error) {
	out := new(StorageContractsWrongDraw)
	if err := storageContracts.abi.UnpackIntoInterface(out, "WrongDraw", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsWrongProof represents a WrongProof error raised by the StorageContracts contract.
type StorageContractsWrongProof struct {
	Id uint64
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error WrongProof(uint64 id)
func StorageContractsWrongProofErrorID() common.Hash {
	return common.HexToHash("0x61ecc84344d6bfe62bd22263dc3cfda54be80c4b531096ecb8bf55554f670daf")
}

// UnpackWrongProofError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error WrongProof(uint64 id)
func (storageContracts *StorageContracts) UnpackWrongProofError(raw []byte) (*StorageContractsWrongProof, error) {
	out := new(StorageContractsWrongProof)
	if err := storageContracts.abi.UnpackIntoInterface(out, "WrongProof", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsWrongState represents a WrongState error raised by the StorageContracts contract.
type StorageContractsWrongState struct {
	Id    uint64
	State uint8
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error WrongState(uint64 id, uint8 state)
func StorageContractsWrongStateErrorID() common.Hash {
	return common.HexToHash("0xece4eacd7c0a75d2ec5315d2ad420a6adedb5bc60995a85e93cb6c612e864f16")
}

// UnpackWrongStateError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error WrongState(uint64 id, uint8 state)
func (storageContracts *StorageContracts) UnpackWrongStateError(raw []byte) (*StorageContractsWrongState, error) {
	out := new(StorageContractsWrongState)
	if err := storageContracts.abi.UnpackIntoInterface(out, "WrongState", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// StorageContractsZeroAddress represents a ZeroAddress error raised by the StorageContracts contract.
type StorageContractsZeroAddress struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ZeroAddress()
func StorageContractsZeroAddressErrorID() common.Hash {
	return common.HexToHash("0xd92e233df2717d4a40030e20904abd27b68fcbeede117eaaccbbdac9618c8c73")
}

// UnpackZeroAddressError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ZeroAddress()
func (storageContracts *StorageContracts) UnpackZeroAddressError(raw []byte) (*StorageContractsZeroAddress, error) {
	out := new(StorageContractsZeroAddress)
	if err := storageContracts.abi.UnpackIntoInterface(out, "ZeroAddress", raw); err != nil {
		return nil, err
	}
	return out, nil
}
