// SPDX-License-Identifier: MIT
pragma solidity 0.8.37;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Draws} from "./Draws.sol";
import {HostRegistry} from "./HostRegistry.sol";
import {Pricing} from "./Pricing.sol";
import {Records} from "./Records.sol";
import {Formation, Record, Revision, State, Terms, Windows} from "./Types.sol";

/// @title StorageContracts
/// @notice Holds every storage contract of a market, and its coins. This file has the ways in which
/// a contract begins and is ended by agreement; Draws has the proofs, and Records the payouts.
/// @dev There is no owner, pause or upgrade. Funds are safe if keccak256 and secp256k1 hold and block
/// builders do not censor a host for a whole proof window. Nothing can freeze them: every state has
/// a timeout that anyone may trigger.
contract StorageContracts is Draws {
    /// @notice The longest term of a contract.
    uint256 public constant MAX_DURATION = 5 * 365 days;
    /// @notice The longest proof window.
    uint256 public constant MAX_PROOF_WINDOW = 30 days;

    /// @notice The only creator of Inactive contracts.
    address public immutable AUCTION_HOUSE;

    uint32 private immutable MIN_DURATION;
    uint32 private immutable MIN_PROOF_WINDOW;
    uint32 private immutable ACTIVATION_WINDOW;
    uint32 private immutable FINALIZE_GRACE;

    /// @notice The contract that a signed formation made, by its EIP-712 digest.
    mapping(bytes32 digest => uint64 id) public formedBy;

    /// @notice A contract exists: Inactive if won at `auctionId`, otherwise Active.
    /// `renews` is the contract that it continues, or zero.
    /// @param id The contract.
    /// @param renter The renter.
    /// @param host The host.
    /// @param auctionId The auction that awarded it, or zero.
    /// @param renews The contract that it continues, or zero.
    /// @param deposit What the renter locked.
    event ContractCreated(
        uint64 indexed id,
        address indexed renter,
        address indexed host,
        uint64 auctionId,
        uint64 renews,
        uint256 deposit
    );
    /// @notice The host has locked `collateral`, and the contract is Active.
    /// @param id The contract.
    /// @param collateral All that the host has locked, its bond included.
    event ContractActivated(uint64 indexed id, uint256 collateral);
    /// @notice The renter rated the host of an ended contract.
    /// @param id The contract.
    /// @param host The host.
    /// @param stars From 1 to 5.
    event ContractRated(uint64 indexed id, address indexed host, uint8 stars);

    /// @notice The windows of a deployment contradict each other or the fixed limits.
    error BadWindows();
    /// @notice Only the auction house may do this.
    error NotAuctionHouse();
    /// @notice The renter, the signer or the size is zero.
    error IncompleteTerms();
    /// @notice The renter and the host are one account.
    error RenterIsHost();
    /// @notice The duration is outside the market's limits.
    error BadDuration();
    /// @notice The proof window is outside the market's limits.
    error BadProofWindow();
    /// @notice The deposit does not cover the contract fee and the rent.
    error DepositTooSmall(uint256 needed);
    /// @notice The host is not in the registry.
    error HostNotRegistered(address host);
    /// @notice This signed formation has made contract `id` already.
    error AlreadyFormed(uint64 id);
    /// @notice A renewal must keep the host, have room for the sectors, and not end earlier.
    error BadRenewal();
    /// @notice A rating is 1 to 5 stars.
    error BadRating();
    /// @notice A contract is rated once.
    error AlreadyRated(uint64 id);

    modifier onlyAuctionHouse() {
        if (msg.sender != AUCTION_HOUSE) revert NotAuctionHouse();
        _;
    }

    /// @notice Fixes the market's limits. It is deployed second.
    /// @param registry The market's host registry.
    /// @param auctionHouse The address at which AuctionHouse will be deployed.
    /// @param limits The market's time limits.
    constructor(
        HostRegistry registry,
        address auctionHouse,
        Windows memory limits
    ) Records(registry) Draws(limits.challengeCooldown) {
        if (
            limits.activationWindow == 0 ||
            limits.minDuration <= limits.activationWindow ||
            limits.minDuration > MAX_DURATION ||
            limits.minProofWindow == 0 ||
            limits.minProofWindow > MAX_PROOF_WINDOW
        ) revert BadWindows();
        AUCTION_HOUSE = auctionHouse;
        MIN_DURATION = limits.minDuration;
        MIN_PROOF_WINDOW = limits.minProofWindow;
        ACTIVATION_WINDOW = limits.activationWindow;
        FINALIZE_GRACE = limits.finalizeGrace;
    }

    /// @notice Checks and stores the terms of a new auction, so that finalizing it cannot fail on them.
    /// @param terms What the renter asks of every host alike.
    /// @param size The most sectors that a contract may hold.
    /// @param duration The term, in seconds.
    /// @return Their id.
    function addTerms(Terms calldata terms, uint32 size, uint32 duration) external onlyAuctionHouse returns (uint48) {
        _checkTerms(terms, size, duration);
        return _storeTerms(terms);
    }

    /// @notice Gives an auction's winner its Inactive contract. The coins sent are the renter's
    /// `renterDeposit` and the host's bond.
    /// @param auctionId The auction.
    /// @param termsId The id that `addTerms` gave the terms.
    /// @param host The host.
    /// @param size The most sectors that a contract may hold.
    /// @param duration The term, in seconds.
    /// @param storagePrice The winning price.
    /// @param renterDeposit The part of the coins that is the renter's.
    /// @return id The new contract.
    function award(
        uint64 auctionId,
        uint48 termsId,
        address host,
        uint32 size,
        uint32 duration,
        uint80 storagePrice,
        uint80 renterDeposit
    ) external payable onlyAuctionHouse returns (uint64 id) {
        id = _create(termsId, host, size, uint40(block.timestamp + duration), storagePrice, renterDeposit);
        _records[id].state = State.Inactive;
        _records[id].collateral = SafeCast.toUint80(msg.value - renterDeposit);
        emit ContractCreated(id, _terms[termsId].renter, host, auctionId, 0, renterDeposit);
    }

    /// @notice The host locks the collateral for the contract's whole size and term. Its bond counts
    /// toward it; the rest comes from the coins sent and then from its credit.
    /// @param id The contract.
    function activate(uint64 id) external payable {
        Record storage record = _inState(id, State.Inactive);
        if (msg.sender != record.host) revert NotHost(id);
        _requireUntil(uint256(record.start) + ACTIVATION_WINDOW);
        uint256 bond = record.collateral;
        _charge(msg.sender, _activate(id, record) - bond, msg.value);
    }

    /// @notice Ends an Inactive contract and refunds its deposit. Until the activation deadline only
    /// the renter may, and the bond goes back. After it anyone may, and the bond is burned.
    /// @param id The contract.
    function cancel(uint64 id) external {
        Record storage record = _inState(id, State.Inactive);
        address renter = _terms[record.termsId].renter;
        bool noShow = block.timestamp > uint256(record.start) + ACTIVATION_WINDOW;
        if (!noShow && msg.sender != renter) revert NotRenter(id);
        uint256 burned = noShow ? record.collateral : 0;
        record.state = State.Cancelled;
        totalBurned += burned;
        emit ContractSettled(id, State.Cancelled, 0, record.collateral - burned, record.deposit, burned);
        _credit(record.host, record.collateral - burned);
        _credit(renter, record.deposit);
        if (noShow) REGISTRY.recordNoShow(record.host);
    }

    /// @notice Makes an Active contract from terms that both sides signed. The sender's own signature
    /// may be empty. Deposit and collateral come from the two sides' credit, to which the sender adds
    /// the coins sent.
    /// @param formation What both sides agreed.
    /// @param renterSignature The renter's consent; may be empty if it is the sender.
    /// @param hostSignature The host's consent; may be empty if it is the sender.
    /// @return id The new contract.
    function form(
        Formation calldata formation,
        bytes calldata renterSignature,
        bytes calldata hostSignature
    ) external payable returns (uint64 id) {
        bytes32 digest = _formationDigest(formation);
        _checkFormation(formation, digest, renterSignature, hostSignature);
        if (formedBy[digest] != 0) revert AlreadyFormed(formedBy[digest]);
        if (!REGISTRY.isRegistered(formation.host)) revert HostNotRegistered(formation.host);
        if (formation.deposit < formation.terms.contractFee) revert DepositTooSmall(formation.terms.contractFee);
        id = _begin(formation, _storeTerms(formation.terms), 0, 0, 0);
        formedBy[digest] = id;
    }

    /// @notice Completes a contract on the revision `last`, and continues its sectors in a new one.
    /// The new renter and the host consent as in `form`, and the old contract's signer signs too.
    /// The old payouts go toward the new deposit and collateral. Rent for the time that the old
    /// contract had left is refunded, and the new revision 0 pays from now to the new end.
    /// @param next The new contract.
    /// @param last The revision to pay out on. Its number is at least that on chain.
    /// @param signerSignature That of the ending contract's signer.
    /// @param renterSignature The renter's consent; may be empty if it is the sender.
    /// @param hostSignature The host's consent; may be empty if it is the sender.
    /// @return id The new contract.
    function renew(
        Formation calldata next,
        Revision calldata last,
        bytes calldata signerSignature,
        bytes calldata renterSignature,
        bytes calldata hostSignature
    ) external payable returns (uint64 id) {
        bytes32 digest = _renewalDigest(next, last);
        _checkFormation(next, digest, renterSignature, hostSignature);
        Record storage old = _revisable(last.contractId);
        _checkRevision(old, last);
        Terms memory oldTerms = _terms[old.termsId];
        _requireSigned(oldTerms.signer, digest, signerSignature);
        if (next.host != old.host || next.size < last.sectors || next.end < old.end) revert BadRenewal();

        (uint256 hostShare, uint256 renterShare) = _complete(
            last.contractId,
            last.capacity,
            last.storagePaid,
            last.bandwidthPaid
        );
        if (next.terms.renter != oldTerms.renter) {
            _credit(oldTerms.renter, renterShare);
            renterShare = 0;
        }
        uint48 termsId = _hashTerms(next.terms) == _hashTerms(oldTerms) ? old.termsId : _storeTerms(next.terms);
        id = _begin(next, termsId, last.contractId, hostShare, renterShare);
        old.renewedTo = uint48(id);
        _carryOver(_records[id], next, last);
    }

    /// @notice Completes a contract early on the revision `last`, with no proof, by both sides' consent.
    /// Rent for the time left is refunded. The host's signature may be empty if it is the sender.
    /// @param last The revision to pay out on. Its number is at least that on chain.
    /// @param expiry The signatures are void after this time.
    /// @param signerSignature That of the ending contract's signer.
    /// @param hostSignature The host's consent; may be empty if it is the sender.
    function close(
        Revision calldata last,
        uint40 expiry,
        bytes calldata signerSignature,
        bytes calldata hostSignature
    ) external {
        Record storage record = _revisable(last.contractId);
        _requireUntil(expiry);
        _checkRevision(record, last);
        bytes32 digest = _closeDigest(last, expiry);
        _requireSigned(_terms[record.termsId].signer, digest, signerSignature);
        _requireConsent(record.host, digest, hostSignature);
        _completeAndCredit(last.contractId, last.capacity, last.storagePaid, last.bandwidthPaid);
    }

    /// @notice The renter rates the host of a Completed or Invalidated contract, once, with 1 to 5 stars.
    /// @param id The contract.
    /// @param stars From 1 to 5.
    function rate(uint64 id, uint8 stars) external {
        Record storage record = _records[id];
        if (record.state != State.Completed && record.state != State.Invalidated) revert WrongState(id, record.state);
        if (msg.sender != _terms[record.termsId].renter) revert NotRenter(id);
        if (stars == 0 || stars > 5) revert BadRating();
        if (record.rating != 0) revert AlreadyRated(id);
        record.rating = stars;
        emit ContractRated(id, record.host, stars);
        REGISTRY.recordRating(record.host, stars);
    }

    /// @notice The market's time limits.
    /// @return The limits, in seconds.
    function windows() external view returns (Windows memory) {
        return Windows(MIN_DURATION, MIN_PROOF_WINDOW, ACTIVATION_WINDOW, FINALIZE_GRACE, CHALLENGE_COOLDOWN);
    }

    /// @dev Creates and funds an agreed contract. The shares are each side's coins already in hand.
    function _begin(
        Formation calldata f,
        uint48 termsId,
        uint64 renews,
        uint256 hostShare,
        uint256 renterShare
    ) private returns (uint64 id) {
        id = _create(termsId, f.host, f.size, f.end, f.storagePrice, f.deposit);
        emit ContractCreated(id, f.terms.renter, f.host, 0, renews, f.deposit);
        if (msg.sender == f.host) hostShare += msg.value;
        else _credit(msg.sender, msg.value);
        _charge(f.host, _activate(id, _records[id]), hostShare);
        _charge(f.terms.renter, f.deposit, renterShare);
    }

    function _create(
        uint48 termsId,
        address host,
        uint32 size,
        uint40 end,
        uint80 storagePrice,
        uint80 renterDeposit
    ) private returns (uint64 id) {
        id = ++contractCount;
        Record storage record = _records[id];
        record.host = host;
        record.termsId = termsId;
        record.end = end;
        record.deposit = renterDeposit;
        record.storagePrice = storagePrice;
        record.start = uint40(block.timestamp);
        record.size = size;
    }

    /// @dev The caller collects the collateral.
    function _activate(uint64 id, Record storage record) private returns (uint256 collateral) {
        collateral = Math.max(
            record.collateral,
            Pricing.costRoundedUp(_terms[record.termsId].collateralRate, record.size, record.end - record.start)
        );
        record.state = State.Active;
        record.collateral = SafeCast.toUint80(collateral);
        emit ContractActivated(id, collateral);
    }

    /// @dev Writes a renewed contract's revision 0.
    function _carryOver(Record storage record, Formation calldata next, Revision calldata last) private {
        uint256 duration = next.end - block.timestamp;
        uint256 rent = Pricing.costRoundedUp(next.storagePrice, last.sectors, duration);
        if (next.deposit < rent + next.terms.contractFee) revert DepositTooSmall(rent + next.terms.contractFee);
        record.sectors = last.sectors;
        record.capacity = last.sectors;
        record.root = last.root;
        // Within the deposit and the collateral, so both fit.
        record.storagePaid = uint80(rent);
        record.collateralAtRisk = uint80(Pricing.costRoundedUp(next.terms.collateralRate, last.sectors, duration));
    }

    function _storeTerms(Terms calldata terms) private returns (uint48 termsId) {
        termsId = ++_termsCount;
        _terms[termsId] = terms;
    }

    function _checkFormation(
        Formation calldata f,
        bytes32 digest,
        bytes calldata renterSignature,
        bytes calldata hostSignature
    ) private view {
        _requireUntil(f.expiry);
        if (f.end <= block.timestamp) revert BadDuration();
        _checkTerms(f.terms, f.size, f.end - block.timestamp);
        // Else a host that sends a stranger's formation would consent for both sides, and pay the deposit.
        if (f.terms.renter == f.host) revert RenterIsHost();
        _requireConsent(f.terms.renter, digest, renterSignature);
        _requireConsent(f.host, digest, hostSignature);
    }

    function _checkTerms(Terms calldata terms, uint32 size, uint256 duration) private view {
        if (terms.renter == address(0) || terms.signer == address(0) || size == 0) revert IncompleteTerms();
        if (duration < MIN_DURATION || duration > MAX_DURATION) revert BadDuration();
        if (terms.proofWindow < MIN_PROOF_WINDOW || terms.proofWindow > MAX_PROOF_WINDOW) revert BadProofWindow();
    }
}
